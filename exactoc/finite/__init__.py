"""Finite graphs and games: components, attractors and optimal values."""
