"""What a fact about one objective says of another. Proofs: `proofs/claims.md`.

Each function gives a lower and an upper bound for the question.
"""

from ..facts import NO_LOWER, NO_UPPER, Bound, Fact, Question
from ..numbers import INF, ONE, ZERO


def same_query(fact: Fact, question: Question) -> tuple[Bound, Bound]:
    """The fact is about the question's own value function."""
    if question.onward and fact.in_steps:
        return fact.in_steps(question.state, question.counter or 1, question.every)
    counter = None if question.onward else question.counter
    return fact.lower(question.state, counter), _upper(fact, question)


def smaller_event(fact: Fact, question: Question) -> tuple[Bound, Bound]:
    """The fact's value is at most the question's, so a lower bound carries over."""
    return fact.lower(question.state, question.counter), NO_UPPER


def not_almost_surely(fact: Fact, question: Question) -> tuple[Bound, Bound]:
    """Where the value is less than 1, no strategy wins almost surely."""
    bound, is_strict = fact.upper(question.state, question.counter)
    return NO_LOWER, (ZERO, False) if bound < 1 or (bound == 1 and is_strict) else NO_UPPER


def may_never_end(fact: Fact, question: Question) -> tuple[Bound, Bound]:
    """Where Max can keep the run from ending with some probability, its time is infinite."""
    bound, _ = fact.upper(question.state, question.counter)
    return (INF, False) if bound < 1 else NO_LOWER, NO_UPPER


def ends_in_finite_time(fact: Fact, question: Question) -> tuple[Bound, Bound]:
    """Where Max can end the run in a finite expected time, it ends almost surely."""
    is_finite = _upper(fact, question) != NO_UPPER
    return (ONE, False) if is_finite else NO_LOWER, NO_UPPER


def _upper(fact: Fact, question: Question) -> Bound:
    if question.onward and fact.onward:
        return fact.onward(question.state, question.counter)
    return fact.upper(question.state, question.counter)
