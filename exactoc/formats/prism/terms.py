"""Typed expressions as functions of a state, in exact arithmetic."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from math import ceil, floor, lcm
from typing import Any, Generic, NamedTuple, TypeVar

from ...model.errors import PlacedError, unknown
from ...model.numbers import short
from ..oc_arithmetic import MAX_BITS
from .grammar import refusal

T = TypeVar("T")
State = tuple[Any, ...]
"""The values of the bounded variables, and then the counter."""
Function = Callable[[State], Any]

MOST_OPERATIONS = 1_000_000

COUNTER_USE = (
    "an unbounded variable is the counter, which is only compared with constants and changed by constants"
)


class Counted(NamedTuple):
    """The counter plus `shift`; then its remainder, if there is a `modulus`, or its maximum with 0."""

    shift: int = 0
    modulus: int | None = None
    stops: bool = False


class Term(NamedTuple):
    """`kind` is bool, int or double.

    A term's value changes with the counter only at `cuts`, and between them it repeats with `period`; unless
    it is `counted`, and so the counter itself. It is false unless each variable in `pins` has its value, and
    if it is `plain`, it says no more than its one pin.
    `size` counts its operations, with formulas written out.
    """

    kind: str
    at: Function
    constant: bool = False
    variable: int | None = None
    counted: Counted | None = None
    cuts: frozenset[int] = frozenset()
    period: int = 1
    pins: tuple[tuple[int, Any], ...] = ()
    plain: bool = False
    size: int = 1

    @property
    def value(self) -> Any:
        return self.at(())

    @property
    def reads_counter(self) -> bool:
        return bool(self.cuts) or self.period > 1


def literal(value: Any, kind: str | None = None) -> Term:
    kind = kind or ("bool" if isinstance(value, bool) else "int" if isinstance(value, int) else "double")
    return Term(kind, lambda _: value, constant=True)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _short(value: Any) -> Any:
    if _bits(value) > MAX_BITS:
        raise ValueError(f"a number would have more than {MAX_BITS:,} bits")
    return value


def _short_result(apply: Callable[..., Any], left: Any, right: Any) -> Any:
    return _short(apply(left, right))


def _divide(left: Any, right: Any) -> Any:
    if not right:
        raise ValueError("division by 0")
    return _short(Fraction(left, right))


def _modulo(left: int, right: int) -> int:
    if right <= 0:
        raise ValueError(f"mod needs a positive divisor, and has {short(Fraction(right))}")
    return left % right


def _power(base: Any, exponent: Any) -> Any:
    if exponent.denominator != 1:
        raise ValueError(
            f"the exponent {short(exponent)} is not an integer, so the power may not be rational"
        )
    if (_bits(base) - 1) * abs(exponent) > MAX_BITS:
        raise ValueError(f"a number would have more than {MAX_BITS:,} bits")
    return base**exponent.numerator if exponent >= 0 else _divide(1, base**-exponent.numerator)


def _whole_power(base: int, exponent: int) -> Any:
    if exponent < 0:
        raise ValueError("a power of integers has no negative exponent; write the base as a double, like 2.0")
    return _power(base, exponent)


class _Operation(NamedTuple):
    """`arity` None is two or more operands, and `gives` None is the widest of their kinds."""

    apply: Callable[..., Any]
    takes: str
    gives: str | None
    arity: int | None = 2
    may_fail: bool = False


_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "!=": operator.ne}
_OPERATIONS = {name: _Operation(test, "double", "bool") for name, test in _COMPARISONS.items()} | {
    "+": _Operation(operator.add, "double", None),
    "-": _Operation(operator.sub, "double", None),
    "*": _Operation(lambda left, right: _short(left * right), "double", None, may_fail=True),
    "/": _Operation(_divide, "double", "double", may_fail=True),
    "^": _Operation(_power, "double", None, may_fail=True),
    "!": _Operation(operator.not_, "bool", "bool", 1),
    "<=>": _Operation(operator.eq, "bool", "bool"),
    "pow()": _Operation(_power, "double", None, may_fail=True),
    "mod()": _Operation(_modulo, "int", "int", may_fail=True),
    "min()": _Operation(min, "double", None, None),
    "max()": _Operation(max, "double", None, None),
    "floor()": _Operation(floor, "double", "int", 1),
    "ceil()": _Operation(ceil, "double", "int", 1),
    "round()": _Operation(lambda x: floor(x + Fraction(1, 2)), "double", "int", 1),
}
_KINDS = {"bool": "a truth value", "int": "an integer", "double": "a number"}


def require(term: Term, kind: str, what: str, line: int) -> Term:
    """An int serves as a double. The counter serves as nothing."""
    if term.counted:
        raise refusal(line, f"{what} depends on the counter's value; {COUNTER_USE}")
    if term.kind != kind and (term.kind, kind) != ("int", "double"):
        found = "a double (floor, ceil and round give integers)" if kind == "int" else _KINDS[term.kind]
        raise refusal(
            line, f"{what} must be {_KINDS[kind]}, and is {_KINDS['bool'] if term.kind == 'bool' else found}"
        )
    return term


def combine(name: str, parts: Sequence[Term], line: int) -> Term:
    """The operator or function, applied."""
    if (size := 1 + sum(part.size for part in parts)) > MOST_OPERATIONS:
        cause = f"with its formulas written out, the expression has more than {MOST_OPERATIONS:,} operations"
        raise refusal(line, cause)
    term = _combined(name, parts, line)
    return term if term.constant else term._replace(size=size)


def _combined(name: str, parts: Sequence[Term], line: int) -> Term:
    if any(part.counted for part in parts):
        return _with_counter(name, parts, line)
    if name == "=>":
        name, parts = "|", [combine("!", parts[:1], line), parts[1]]
    if name in ("&", "|"):
        return _junction(name, [require(part, "bool", f"an operand of {name}", line) for part in parts])
    if name == "?":
        return _choice(parts, line)
    if name == "log()":
        raise refusal(line, "log is not supported, since its values are not rational")
    if name not in _OPERATIONS:
        raise refusal(line, unknown("function", name[:-2], [f[:-2] for f in _OPERATIONS if f.endswith("()")]))
    apply, takes, gives, arity, may_fail = _OPERATIONS[name]
    shown = name.removesuffix("()")
    if len(parts) != (arity or max(len(parts), 2)):
        raise refusal(line, f"{shown} takes {arity or '2 or more'} argument{'s' * (arity != 1)}")
    takes = "bool" if name in ("=", "!=") and parts[0].kind == "bool" else takes
    for part in parts:
        require(part, takes, f"an operand of {shown}", line)
    kind = gives or _widest(parts)
    apply = _whole_power if apply is _power and kind == "int" else apply
    if name in ("+", "-") and kind == "double":  # Denominators multiply.
        apply, may_fail = partial(_short_result, apply), True
    term = _made(kind, _applied(_placed(apply, line) if may_fail else apply, parts), parts)
    for variable, other in (parts, parts[::-1]) if name == "=" else ():
        if variable.variable is not None and other.constant:
            return term._replace(pins=((variable.variable, other.value),), plain=True)
    return term


def _widest(parts: Iterable[Term]) -> str:
    return "int" if all(part.kind == "int" for part in parts) else "double"


def _made(kind: str, at: Function, parts: Sequence[Term]) -> Term:
    if all(part.constant for part in parts):
        try:
            return literal(at(()), kind)
        except PlacedError:  # Such as 1/0, which is no error in a branch that is never taken.
            return Term(kind, at)
    cuts = frozenset[int]().union(*(part.cuts for part in parts))
    return Term(kind, at, cuts=cuts, period=lcm(*(part.period for part in parts)))


def _placed(apply: Callable[..., Any], line: int) -> Callable[..., Any]:
    def placed(left: Any, right: Any) -> Any:
        try:
            return apply(left, right)
        except ValueError as error:
            raise refusal(line, str(error)) from None

    return placed


def _applied(apply: Callable[..., Any], parts: Sequence[Term]) -> Function:
    functions = [part.at for part in parts]
    if len(parts) != 2:
        return lambda state: apply(*[function(state) for function in functions])
    (left, right), index = functions, parts[0].variable
    if not parts[1].constant:
        return lambda state: apply(left(state), right(state))
    value = parts[1].value
    return (
        (lambda state: apply(left(state), value))
        if index is None
        else lambda state: apply(state[index], value)
    )


def _junction(name: str, parts: Sequence[Term]) -> Term:
    functions, decisive = [part.at for part in parts], name == "|"
    if decisive and all(part.plain and part.pins[0][0] == parts[0].pins[0][0] for part in parts):
        index, values = parts[0].pins[0][0], {part.pins[0][1] for part in parts}
        return Term("bool", lambda state: state[index] in values)

    def at(state: State) -> Any:
        for function in functions:
            if function(state) is decisive:
                return decisive
        return not decisive

    pins = () if decisive else tuple(pin for part in parts for pin in part.pins)
    return _made("bool", at, parts)._replace(pins=pins)


def _choice(parts: Sequence[Term], line: int) -> Term:
    test = require(parts[0], "bool", "the condition before ?", line)
    kind = "bool" if parts[1].kind == "bool" else _widest(parts[1:])
    yes, no = (require(part, kind, "each value after ?", line) for part in parts[1:])
    if test.constant:
        return (yes if test.value else no)._replace(kind=kind)
    condition, first, second = test.at, yes.at, no.at
    return _made(kind, lambda state: first(state) if condition(state) else second(state), parts)


def _with_counter(name: str, parts: Sequence[Term], line: int) -> Term:
    """The few things that may be done to the counter."""
    first = parts[0].counted is not None
    counted, other = parts[0].counted or parts[-1].counted, parts[-1] if first else parts[0]
    if counted and len(parts) == 2 and other.constant and other.kind != "bool" and not counted.stops:
        value, whole = other.value, other.kind == "int" and not counted.modulus
        if name in _COMPARISONS:
            test = Term("bool", _applied(_COMPARISONS[name], parts))
            if counted.modulus:
                return test._replace(period=counted.modulus)
            edge = value - counted.shift
            return test._replace(cuts=frozenset((ceil(edge), floor(edge) + 1)))
        result = None
        if whole and (name == "+" or (name == "-" and first)):
            result = Counted(counted.shift + (value if name == "+" else -value))
        elif whole and name == "mod()" and first and value > 0:
            result = counted._replace(modulus=value)
        elif whole and name == "max()" and value == 0:
            result = counted._replace(stops=True)
        if result:
            return Term("int", _applied(_OPERATIONS[name].apply, parts), counted=result)
    shown = "? :" if name == "?" else name.removesuffix("()")
    raise refusal(line, f"this use of the counter with {shown} is not supported; {COUNTER_USE}")


class Guarded(Generic[T]):
    """Things with conditions. They are filed by the variable that most conditions pin, so few are tried."""

    def __init__(self, entries: Sequence[tuple[Term, T]]) -> None:
        pinned = [dict(term.pins) for term, _ in entries]
        variables = [index for pins in pinned for index in pins]
        self.index = max(sorted(set(variables)), key=Counter(variables).__getitem__, default=None)
        self.filed: dict[Any, list[tuple[Function, T]]] = {}
        self.others: list[tuple[Function, T]] = []
        for pins, (term, thing) in zip(pinned, entries, strict=True):
            if self.index in pins:
                self.filed.setdefault(pins[self.index], self.others.copy()).append((term.at, thing))
            else:
                for tried in (self.others, *self.filed.values()):
                    tried.append((term.at, thing))

    def enabled(self, state: State) -> list[T]:
        tried = self.others if self.index is None else self.filed.get(state[self.index], self.others)
        return [thing for holds, thing in tried if holds(state)]
