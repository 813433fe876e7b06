"""States, moves, strategies and exact numbers."""
