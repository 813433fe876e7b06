"""Finite games: their graphs, and their Bellman equations.

components, attractors   end components; where a side can force a visit to a goal
equations                x = the best of (constant + weights·x), in any kind of number
improvement              strategy improvement on them;  proposing: exactly, with floats for a guide;
                         refinement: to many digits, with floats for the corrections
decimals                 the same for one player, with rows by state
reach, reach_time        exact reachability and expected cost;  parts: one component of either
"""
