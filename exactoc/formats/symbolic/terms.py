"""Typed expressions as functions of a state, in exact arithmetic."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from ...model.errors import PlacedError, count, unknown
from .expressions import refusal
from .operations import ON_INTEGERS, OPERATIONS, Operation

T = TypeVar("T")

State = tuple[Any, ...]
"""The values of the ordinary variables, and then the counter."""
Function = Callable[[State], Any]

MOST_OPERATIONS = 1_000_000

MANY_OPERANDS = 32
"""With so many, `&` or `|` lists a set of states, and it would be slow to try them all for each."""


class Term(NamedTuple):
    """An expression that is ready to be evaluated. `kind` is bool, int or double."""

    kind: str
    at: Function
    constant: bool = False
    reads: frozenset[int] = frozenset()
    """The places of the state that it looks at."""
    reads_counter: bool = False
    may_fail: bool = False
    size: int = 1
    """Its operations, with formulas written out."""
    operator: str = ""
    """The outermost one, or `variable`."""
    parts: tuple["Term", ...] = ()

    @property
    def value(self) -> Any:
        return self.at(())

    @property
    def place(self) -> int | None:
        """Where it is in a state, if it is just a variable."""
        return min(self.reads) if self.operator == "variable" else None

    def conjuncts(self) -> tuple["Term", ...]:
        return self.parts if self.operator == "&" else (self,)

    def pin(self) -> tuple[int, Any] | None:
        """The variable's place and the value, if it says that a variable equals a constant."""
        if self.operator == "=":
            for one, other in (self.parts, self.parts[::-1]):
                if one.place is not None and other.constant:
                    return one.place, other.value
        return None


def literal(value: Any, kind: str | None = None) -> Term:
    kind = kind or {bool: "bool", int: "int"}.get(type(value), "double")
    return Term(kind, lambda _: value, constant=True)


def variable(place: int, kind: str, is_counter: bool = False) -> Term:
    return Term(
        kind, itemgetter(place), reads=frozenset({place}), reads_counter=is_counter, operator="variable"
    )


def projection(places: Iterable[int]) -> Function:
    """A key that tells two states apart just if they differ in one of these places."""
    ordered = sorted(places)
    return itemgetter(*ordered) if ordered else itemgetter(slice(0))


def remembered(function: Callable[[State], T], reads: Iterable[int]) -> Callable[[State], T]:
    """The function, computed once for all states that agree in the places that it reads."""
    key_of = projection(reads)
    known: dict[Any, T] = {}

    def recall(state: State) -> T:
        key = key_of(state)
        result = known.get(key)
        if result is None:
            result = known[key] = function(state)
        return result

    return recall


def reads_of(terms: Iterable[Term]) -> frozenset[int]:
    return frozenset[int]().union(*(term.reads for term in terms))


_KINDS = {"bool": "a truth value", "int": "an integer", "double": "a number"}


def require(term: Term, kind: str, what: str, line: int) -> Term:
    """An int serves as a double."""
    if term.kind != kind and (term.kind, kind) != ("int", "double"):
        found = _KINDS[term.kind]
        if (term.kind, kind) == ("double", "int"):
            found = "a double (floor, ceil and round give integers)"
        raise refusal(line, f"{what} must be {_KINDS[kind]}, and is {found}")
    return term


def combine(name: str, parts: Sequence[Term], line: int) -> Term:
    """The operator or function, applied."""
    if sum(part.size for part in parts) >= MOST_OPERATIONS:
        cause = f"with its formulas written out, the expression has more than {MOST_OPERATIONS:,} operations"
        raise refusal(line, cause)
    if name == "=>":
        return combine("|", [combine("!", parts[:1], line), parts[1]], line)
    if name in ("&", "|"):
        return junction(name, [require(part, "bool", f"an operand of {name}", line) for part in parts])
    if name == "?":
        return _conditional(parts, line)
    if name == "whole" and parts[0].kind == "int":
        return parts[0]
    operation = _operation(name, parts, line)
    apply = _placed(operation.apply, line) if operation.may_fail else operation.apply
    return _made(name, operation.gives or _widest(parts), _applied(apply, parts), parts, operation.may_fail)


def _operation(name: str, parts: Sequence[Term], line: int) -> Operation:
    """The operation of that name, which must fit the number and the kinds of the operands."""
    shown = name.removesuffix("()")
    if name not in OPERATIONS:
        functions = [other.removesuffix("()") for other in OPERATIONS if other.endswith("()")]
        raise refusal(line, unknown("function", shown, functions))
    whole = all(part.kind != "double" for part in parts)
    operation = (ON_INTEGERS if whole else OPERATIONS)[name]
    if not parts or operation.arity not in (None, len(parts)):
        wanted = count(operation.arity, "argument") if operation.arity else "1 or more arguments"
        raise refusal(line, f"{shown} takes {wanted}")
    compares_truths = name in ("=", "!=") and parts[0].kind == "bool"
    for part in parts:
        require(part, "bool" if compares_truths else operation.takes, f"an operand of {shown}", line)
    if any(part.reads_counter for part in parts):
        return operation._replace(may_fail=True)
    return operation


def _widest(parts: Iterable[Term]) -> str:
    return "int" if all(part.kind == "int" for part in parts) else "double"


def _made(name: str, kind: str, at: Function, parts: Sequence[Term], may_fail: bool = False) -> Term:
    reads = reads_of(parts)
    if not reads:
        try:
            return literal(at(()), kind)
        except PlacedError:  # Such as 1/0, which is no error in a branch that is never taken.
            pass
    return Term(
        kind,
        at,
        reads=reads,
        reads_counter=any(part.reads_counter for part in parts),
        may_fail=may_fail or any(part.may_fail for part in parts),
        size=1 + sum(part.size for part in parts),
        operator=name,
        parts=tuple(parts),
    )


def _placed(apply: Callable[..., Any], line: int) -> Callable[..., Any]:
    def placed(*values: Any) -> Any:
        try:
            return apply(*values)
        except ValueError as error:
            raise refusal(line, str(error)) from None

    return placed


def _applied(apply: Callable[..., Any], parts: Sequence[Term]) -> Function:
    """The common shapes get closures of their own, which saves calls."""
    functions = [part.at for part in parts]
    left = functions[0]
    if len(parts) == 1:
        return lambda state: apply(left(state))
    if len(parts) > 2:
        return lambda state: apply(*[function(state) for function in functions])
    right = functions[1]
    if not parts[1].constant:
        return lambda state: apply(left(state), right(state))
    value = parts[1].value
    return lambda state: apply(left(state), value)


def junction(name: str, operands: Sequence[Term]) -> Term:
    """`&` or `|`. An operand that fails does no harm if another decides, be it an earlier or a later one."""
    parts = [part for operand in operands for part in _operands(name, operand)]
    parts.sort(key=lambda part: part.reads_counter)  # The others may decide without dividing the counter.
    functions = [part.at for part in parts]
    decisive = name == "|"
    candidates = _by_pins(parts) if decisive and len(parts) >= MANY_OPERANDS else None

    def at(state: State) -> Any:
        failure = None
        for function in candidates(state) if candidates else functions:
            try:
                if function(state) is decisive:
                    return decisive
            except PlacedError as error:
                failure = failure or error
        if failure:
            raise failure
        return not decisive

    return _made(name, "bool", at, parts)


def _by_pins(parts: Sequence[Term]) -> Callable[[State], list[Function]] | None:
    """For a state, the operands that may hold there, as told by the variable that most of them pin."""
    pins = [dict(filter(None, map(Term.pin, part.conjuncts()))) for part in parts]
    values = {(place, value) for own in pins for place, value in own.items() if isinstance(value, int)}
    if not values:
        return None
    [(place, _)] = Counter(place for place, _ in values).most_common(1)
    pinned: dict[int, list[Function]] = {}
    others = []
    for part, own in zip(parts, pins, strict=True):
        if isinstance(own.get(place), int):
            pinned.setdefault(own[place], []).append(part.at)
        else:
            others.append(part.at)
    everything = [part.at for part in parts]

    def candidates(state: State) -> list[Function]:
        value = state[place]  # The counter may stand for a whole region.
        return pinned.get(value, []) + others if isinstance(value, int) else everything

    return candidates


def _operands(name: str, term: Term) -> tuple[Term, ...]:
    return term.parts if term.operator == name else (term,)


def _conditional(parts: Sequence[Term], line: int) -> Term:
    test = require(parts[0], "bool", "the condition before ?", line)
    kind = "bool" if parts[1].kind == "bool" else _widest(parts[1:])
    yes, no = (require(part, kind, "each value after ?", line) for part in parts[1:])
    if test.constant:
        return (yes if test.value else no)._replace(kind=kind)
    condition = test.at
    first = yes.at
    second = no.at
    return _made("?", kind, lambda state: first(state) if condition(state) else second(state), parts)
