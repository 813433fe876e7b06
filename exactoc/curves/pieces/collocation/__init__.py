"""Solving a ladder for its polynomials directly, at a cost that is about linear in its sites.

Doubling inverts matrices of all sites, and its levels are as wide as the longest jump. Here each site has its
own *mesh* of pieces, the equations are asked only at Lobatto's points, and a jump may span many levels. That
is one sparse system. Nothing says that it approximates well, so the residuals between the points are
measured, and a piece is split until they are a small part of the margin.

pairs      floats of twice the length
rows       the ladder's options, as arrays
mesh       where each site's pieces begin, and the polynomials on them
values     the solution for one strategy on one mesh
survey     its residuals, and what the other options gain
rounds     better strategies and finer meshes in turn
columns    the polynomials, rounded
"""
