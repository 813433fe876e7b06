"""Exact arithmetic on the expressions of `.oc` text."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lark import Token, Tree

from ..check.errors import InputError
from ..model.errors import unknown
from ..model.numbers import exact, short

MAX_BITS = 1_000_000


def evaluate(expression: Tree[Token], constants: Mapping[str, Fraction]) -> Fraction:
    values: dict[int, Fraction] = {}
    for node in expression.iter_subtrees():  # Leaves first, and with no recursion.
        parts: list[Any] = [
            values[id(child)] if isinstance(child, Tree) else str(child) for child in node.children
        ]
        if node.data == "number":
            value = exact(parts[0])
        elif node.data == "constant":
            if parts[0] not in constants:
                raise InputError(unknown("constant", parts[0], constants))
            value = constants[parts[0]]
        else:
            value = _apply(*parts) if node.data == "binary" else _apply(Fraction(0), *parts)
        _require_short(_bits(value))
        values[id(node)] = value
    return values[id(expression)]


def _apply(left: Fraction, operator: str, right: Fraction) -> Fraction:
    if (operator == "/" and right == 0) or (operator == "^" and left == 0 and right < 0):
        raise InputError("division by 0")
    if operator == "^":
        if right.denominator != 1:
            raise InputError(
                f"the exponent {short(right)} is not an integer, so the power may not be rational"
            )
        _require_short((_bits(left) - 1) * abs(right.numerator))
        return left**right.numerator
    if operator in "*/":
        return left * right if operator == "*" else left / right
    return left + right if operator == "+" else left - right


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _require_short(bits: int) -> None:
    if bits > MAX_BITS:
        raise InputError(f"a number would have more than {MAX_BITS:,} bits")
