"""Curves for models with large falls or many outcomes, whose Bellman rows are never written out.

One move has the same outcomes at every level, so its rows are a convolution:

    E e(q, i) = the sum, over the states r and the changes k, of  p(k, r)·e(r, i + k).

A table of N levels then costs about N·log N, where game/ pays N for each outcome. The curves are the usual
ones, of Theorems C4 and C6 in proofs/curves.md and Theorems W4 and W5 in proofs/time.md.

    kernels    the moves as convolution kernels
    futile     those that gain nothing, and get no rows
    shapes     the form of the tail, with a free factor W for each term
    toeplitz   the rows in floats, by FFT, and their solution by GMRES
    residuals  the rows in long integers, by products of polynomials
    seam       the tail next to the table, and the factors that fit it
    table      strategy improvement and iterative refinement, for the table and the factors
    writing    from a table to a curve
    rounds     both curves at one height, as the search asks for them
    families   the shapes and the digits for a probability, and for a time
"""
