"""A property's expressions, as conditions on the configurations of a model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

from ...check import InputError
from ...model.clock import tick
from ...model.cutting import TERMINATED
from ...model.errors import PlacedError
from ...model.model import Model
from ..exports import uses_counter
from ..symbolic.expressions import Node, refusal, value_node
from ..symbolic.names import Names, Scope
from ..symbolic.regions import Regions
from ..symbolic.terms import State, Term, remembered
from .places import PropertyLine

Test = Callable[[int, int], bool]
"""Whether a condition holds in a state, with a counter."""


class Verdict(Enum):
    WON = auto()
    LOST = auto()
    OPEN = auto()


class Goal(NamedTuple):
    """`safe U target`. Within each of the `regions`, neither depends on the counter."""

    target: Test
    safe: Test
    regions: Regions
    reads_counter: bool

    def verdict(self, state: int, counter: int) -> Verdict:
        """What is known of a run that has come this far undecided."""
        if self.target(state, counter):
            return Verdict.WON
        return Verdict.OPEN if self.safe(state, counter) else Verdict.LOST


def everywhere(state: int, counter: int) -> bool:
    return True


class Conditions:
    """Reads expressions with the model's names, and with `own`, those that the property's file declares."""

    def __init__(self, model: Model, own: Names | None = None) -> None:
        self.model = model
        self.scope = Scope(_joined(_names(model), own or Names()), labels=True)
        self.valuations = model.source.valuations or ((),) * len(model.states)
        self.may_fall = bool(model.source.vocabulary and model.source.vocabulary.falls)

    @property
    def counter(self) -> str | None:
        """The counter's name, if the model has one."""
        return self.scope.names.counter

    @property
    def labels(self) -> set[str]:
        return {*self.scope.names.labels, *self.scope.names.sets}

    def constant(self, node: Node, kind: str, what: str) -> Any:
        return self.scope.constant(node, kind, what)

    def goal(self, target: Node, safe: Node | None = None) -> Goal:
        nodes = [target] if safe is None else [target, safe]
        terms = [self.scope.typed(node, "bool", "a condition") for node in nodes]
        try:
            regions = Regions((), 1).refined_by(terms, self.valuations, below_zero=self.may_fall)
        except PlacedError:
            raise
        except ValueError as error:
            raise InputError(str(error)) from None
        tests = [self._test(term) for term in terms]
        reads_counter = any(term.reads_counter for term in terms)
        return Goal(tests[0], everywhere if safe is None else tests[1], regions, reads_counter)

    def ending_in(self, final: Sequence[str]) -> Goal:
        """The goal of `selective` in a program: one of these states or labels, with the counter 0 or less."""
        model = self.model
        labels = [Node("label", (name,), 1) for name in final if name in model.labels]
        states = {model.index[name] for name in final if name not in model.labels}
        labelled = self.goal(Node("|", (value_node(False, 1), *labels), 1))

        def target(state: int, counter: int) -> bool:
            return counter <= 0 and (state in states or labelled.target(state, counter))

        return labelled._replace(target=target)

    def _test(self, term: Term) -> Test:
        valuations = self.valuations

        def evaluate(state: State) -> Any:
            tick()
            return term.at(state)

        value_in = remembered(evaluate, term.reads)
        return lambda state, counter: bool(value_in((*valuations[state], counter, state)))


def _names(model: Model) -> Names:
    source = model.source
    if source.vocabulary:
        names: Names = source.vocabulary.names
        return names
    names = Names()
    for label, members in model.labels.items():
        names.sets[label] = frozenset(model.index[name] for name in members)
    if source.variables and source.valuations:
        for place, (name, value) in enumerate(zip(source.variables, source.valuations[0], strict=True)):
            names.variables[name] = place, "bool" if isinstance(value, bool) else "int"
    elif not source.foreign:
        _name_as_exported(model, names)
    if "init" not in names.labels and not source.foreign:
        names.sets.setdefault("init", frozenset({model.index[model.start.state]}))
    return names


def _name_as_exported(model: Model, names: Names) -> None:
    """Gives a model in one of exactoc's own formats the names that its PRISM export has."""

    def compared(name: str, relation: str, value: int) -> Node:
        return Node(relation, (Node("name", (name,), 1), value_node(value, 1)), 1)

    # States that came from a program are named by its variables, for which `s` or `c` would be taken.
    shadowed = {part.partition("=")[0] for part in model.states[0].split(",") if "=" in part}
    number = "state_number" if "s" in shadowed else "s"
    # Without variables, a condition sees the counter and the state's number.
    names.variables[number] = 1, "int"
    for q, state in enumerate(model.states):
        if state not in (TERMINATED, "init"):
            names.sets.setdefault(state, frozenset({q}))
    if not uses_counter(model):
        return
    names.variables["counter"] = 0, "int"
    names.counter = "counter"
    if "c" not in shadowed:
        names.formulas["c"] = Node("name", ("counter",), 1)
    in_start = compared(number, "=", model.index[model.start.state])
    built_in = {
        TERMINATED: compared("counter", "<=", 0),
        "init": Node("&", (in_start, compared("counter", "=", model.start.counter)), 1),
    }
    names.labels |= {label: node for label, node in built_in.items() if label not in model.labels}


def _joined(names: Names, own: Names) -> Names:
    labels = (f'"{label}"' for label in (*names.labels, *names.sets))
    taken = {*names.constants, *names.formulas, *names.variables, *labels}
    for name in filter(taken.__contains__, own.lines):
        raise refusal(PropertyLine(own.lines[name]), f"the model already declares {name}")
    return replace(
        names,
        constants=names.constants | own.constants,
        formulas=names.formulas | own.formulas,
        labels=names.labels | own.labels,
        lines=names.lines | own.lines,
    )
