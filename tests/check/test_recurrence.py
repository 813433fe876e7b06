"""The matrix-geometric tail, against its definition, in exact numbers."""

import random
from fractions import Fraction

import pytest
from check.certificate_parts import FALLS

from exactoc.check import Proof
from exactoc.check.lemma import Lemma
from exactoc.check.visits.arithmetic import Exact
from exactoc.check.visits.recurrence import Recurrence, Tail

# The numbers of phases and of matrices. With 18 phases they are eliminated in two batches.
SHAPES = [(1, 3), (3, 1), (3, 2), (18, 1)]


def recurrence_of(stack, size):
    return Recurrence(Exact(Lemma(Proof(FALLS).game, {"name": "f"}, {}, print, lambda: None)), stack, size)


def random_matrix(rng, rows, columns, row_sum):
    weights = [[rng.randint(1, 3) for _ in range(columns)] for _ in range(rows)]
    return [[row_sum * Fraction(x, sum(row)) for x in row] for row in weights]


def product(vector, matrix):
    return [sum(x * y for x, y in zip(vector, column, strict=True)) for column in zip(*matrix, strict=True)]


def unrolled(window, stack, size, count):
    """The window's vectors, and so many after them."""
    known = list(window)
    for _ in range(count):
        known += product(known[-len(window) :], stack)
    return [known[n : n + size] for n in range(0, len(known), size)]


def sample(size, depth):
    rng = random.Random(size)
    stack = random_matrix(rng, size * depth, size, Fraction(1, 2 * depth))
    return rng, stack, [Fraction(rng.randint(1, 9)) for _ in stack]


@pytest.mark.parametrize(("size", "depth"), SHAPES[:3])
def test_a_vector_is_the_same_by_steps_and_by_squaring(size, depth):
    _, stack, window = sample(size, depth)
    vectors = unrolled(window, stack, size, 62)[depth:]
    tail = Tail(recurrence_of(stack, size), window)
    for j in (61, 0, 5, 2, 50):
        assert tail.vector(j) == vectors[j]


@pytest.mark.parametrize(("size", "depth"), SHAPES)
def test_the_sums_of_a_tail_fall_by_its_vectors(size, depth):
    """Only the true sums do that and follow the recurrence, since it has no constant solution but 0."""
    _, stack, window = sample(size, depth)
    tail = Tail(recurrence_of(stack, size), window)
    for j, vector in enumerate(unrolled(window, stack, size, depth + 1)[depth:]):
        assert [x - y for x, y in zip(tail.sums.vector(j), tail.sums.vector(j + 1), strict=True)] == vector


@pytest.mark.parametrize(("size", "depth"), SHAPES)
@pytest.mark.parametrize("radius", [Fraction(99, 100), Fraction(1)])
def test_a_tail_is_summable_if_the_spectral_radius_is_below_1(size, depth, radius):
    """If all rows have one sum, that is the radius."""
    stack = random_matrix(random.Random(size), size * depth, size, radius / depth)
    assert recurrence_of(stack, size).summable == (radius < 1)


@pytest.mark.parametrize(("size", "depth"), SHAPES[:3])
def test_the_inflow_of_a_block_is_the_sum_over_the_blocks_that_lead_there(size, depth):
    rng, stack, window = sample(size, depth)
    blocks = {k: random_matrix(rng, size, size, Fraction(1, 9)) for k in (-3, -1, 0, 1, depth)}
    vectors = dict(enumerate(unrolled(window, stack, size, 4), -depth))
    inflows = dict(recurrence_of(stack, size).inflows(blocks))
    assert sorted(inflows) == [-3, -2, -1, 0]
    for block, found in inflows.items():
        flows = [product(vectors[block - k], blocks[k]) for k in blocks if block == 0 or block - k >= 0]
        assert product(window, found) == [sum(parts) for parts in zip(*flows, strict=True)]
