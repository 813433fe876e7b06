"""G matrices and conditional times of chains whose counter falls by at most 1."""
