"""The model whose states also remember what a run has used of its budgets, and perhaps its counter.

Only what the starts can reach is built. A run that has met the goal goes to `(reached)`, and one that no
longer can goes to `(missed)`. So a bounded property becomes plain reachability, with an exact value.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...check import InputError, evaluate
from ...model.clock import tick
from ...model.cutting import configuration
from ...model.model import Model, Start
from ...model.moves import ONE, Move, Outcome
from ...model.numbers import spelled
from .budgets import Budget
from .conditions import Goal
from .editing import MISSED, REACHED, fresh, sure

MOST_STATES = 1_000_000
WON = 0
LOST = 1
"""The numbers of `(reached)` and of `(missed)`."""

FORECASTS = (2_000, 40_000)
"""With so many states built, a look at their cycles may show that the limit will be passed."""

Configuration = tuple[int, int]


class TooLarge(InputError):
    """The unfolding has passed a limit."""


class _Node(NamedTuple):
    """`counter` is 0 unless it is unfolded. A lower bound's budget is `used` up to its limit at most."""

    state: int
    counter: int
    used: tuple[int, ...]


class Unfolding:
    """With `counted`, the counter becomes a part of the states, up to `ceiling`; otherwise it is dropped.
    With `priced` the moves keep their costs.
    """

    def __init__(
        self,
        original: Model,
        goal: Goal,
        budgets: Sequence[Budget],
        *,
        counted: bool,
        priced: bool = False,
        most_states: int = MOST_STATES,
        ceiling: int | None = None,
    ) -> None:
        self.original = original
        self.goal = goal
        self.budgets = budgets
        self.counted = counted
        self.priced = priced
        self.most_states = most_states
        self.ceiling = ceiling
        self.nodes: list[_Node] = []
        self.numbers: dict[_Node, int] = {}
        self.conditions: dict[Configuration, tuple[bool, bool]] = {}

        counters = [0, *goal.regions.counters]
        targets = [q for q in range(len(original.states)) if any(goal.target(q, i) for i in counters)]
        self.deadlines = [
            (n, [budget.limit - needed for needed in budget.least_needed(original, targets)])
            for n, budget in enumerate(budgets)
            if budget.upper
        ]
        """For each upper bound, the most that a run in each state can have used and still win."""

    def build(self, starts: Sequence[Configuration]) -> tuple[Model, list[int]]:
        """The model, and the numbers that the starts have in it."""
        unused = (0,) * len(self.budgets)
        firsts = [_Node(q, counter if self.counted else 0, unused) for q, counter in starts]
        numbers = {node: self._added(node) for node in dict.fromkeys(firsts)}
        ends = {node: self._end(node) for node in numbers}
        self.numbers = {node: numbers[node] if end is None else end for node, end in ends.items()}

        owners = ["random", "random"]
        moves: list[tuple[Move, ...]] = [(Move("#1", sure(WON)),), (Move("#1", sure(LOST)),)]
        zero_moves: list[tuple[Move, ...]] = [(), ()]
        for node in self.nodes:  # The list grows meanwhile.
            tick()
            end = ends.get(node)
            if end is None:
                own, at_zero = self._moves(node)
            else:
                own, at_zero = (Move("#1", sure(end), Fraction(0)),), ()
            owners.append(self.original.owners[node.state] if own[1:] or at_zero[1:] else "random")
            moves.append(own)
            zero_moves.append(at_zero)
            if self.budgets and len(moves) in FORECASTS:
                probes = (LOST + 1 + len(moves) // share for share in (1000, 100, 10))
                if any(self._repetitions(probe, moves) > self.most_states for probe in probes):
                    raise self._too_large()
        names = self._names()
        model = Model._assembled(
            names,
            tuple(owners),
            tuple(moves),
            zero_moves=tuple(zero_moves),
            start=Start(names[numbers[firsts[0]]], starts[0][1]),
            description=self.original.description,
        )
        return model, [numbers[node] for node in firsts]

    def _added(self, node: _Node) -> int:
        if len(self.nodes) >= self.most_states or (self.ceiling is not None and node.counter > self.ceiling):
            raise self._too_large()
        self.nodes.append(node)
        return len(self.nodes) + LOST

    def _too_large(self) -> TooLarge:
        return TooLarge(
            f"with what is left of its bounds, the model has more than {self.most_states:,} states, "
            "which is the limit; ask with a smaller bound, or with none"
        )

    def _repetitions(self, number: int, moves: Sequence[Sequence[Move]]) -> int:
        """A lower bound on the states, by the `moves` so far from the state with this number.

        If a run comes back to its configuration, all that follows comes again, with more used, until a bound
        begins to matter.
        """
        order = [number]
        seen = {WON, LOST, number}
        for n in order:
            ends = {o.target for move in (moves[n] if n < len(moves) else ()) for o in move.outcomes} - seen
            seen |= ends
            order += ends
        first, *later = (self.nodes[n - LOST - 1] for n in order)
        again = next((node for node in later if node[:2] == first[:2] and node != first), None)
        if again is None:
            return 0
        deadlines = dict(self.deadlines)
        turns = []
        for n, budget in enumerate(self.budgets):
            if each_turn := again.used[n] - first.used[n]:
                last = (deadlines[n][node.state] if budget.upper else budget.limit - 1 for node in later)
                room = min(most - node.used[n] for most, node in zip(last, later, strict=True))
                turns.append(int(room // each_turn))
        return min(turns) * len({node[:2] for node in later})

    def _number(self, node: _Node) -> int:
        number = self.numbers.get(node)
        if number is None:
            end = self._end(node)
            number = self.numbers[node] = self._added(node) if end is None else end
        return number

    def _hopeless(self, node: _Node) -> bool:
        return any(node.used[n] > most[node.state] for n, most in self.deadlines)

    def _ready(self, node: _Node) -> bool:
        """Whether the lower bounds are met."""
        pairs = zip(self.budgets, node.used, strict=True)
        return all(budget.upper or used >= budget.limit for budget, used in pairs)

    def _end(self, node: _Node) -> int | None:
        """WON or LOST, if the run is decided here."""
        if self._hopeless(node):
            return LOST
        place = node.state, node.counter
        if place not in self.conditions:
            self.conditions[place] = self.goal.target(*place), self.goal.safe(*place)
        is_target, is_safe = self.conditions[place]
        if is_target and self._ready(node):
            return WON
        return None if is_safe else LOST

    def _used_after(self, node: _Node, place: int) -> tuple[int, ...]:
        """`place` counts among the state's moves, and then its zero moves."""
        result = []
        for budget, used in zip(self.budgets, node.used, strict=True):
            total = used + budget.earned[node.state][place]
            result.append(total if budget.upper else min(total, max(budget.limit, 0)))
        return tuple(result)

    def _moves(self, node: _Node) -> tuple[tuple[Move, ...], tuple[Move, ...]]:
        """The moves and the zero moves."""
        above = self.original.moves[node.state]
        if self.counted and node.counter == 0:
            played = list(enumerate(self.original.zero_moves[node.state], len(above)))
        else:
            played = [(n, m) for n, m in enumerate(above) if not self.counted or m.guard.allows(node.counter)]
        moves = []
        for place, move in played:
            used = self._used_after(node, place)
            merged: dict[int, Fraction] = {}
            for probability, change, target in move.outcomes:
                counter = max(0, node.counter + change) if self.counted else 0
                number = self._number(_Node(target, counter, used))
                merged[number] = merged[number] + probability if number in merged else probability
            outcomes = tuple([Outcome(probability, 0, number) for number, probability in merged.items()])
            cost = Fraction(evaluate(move.polynomial, node.counter)) if self.priced else ONE
            moves.append(Move(move.name, outcomes, cost))
        return tuple(moves), ()

    def _names(self) -> tuple[str, ...]:
        """A state keeps its name until something is used. Then `q after 3` has used 3."""
        names = dict.fromkeys((REACHED, MISSED))
        amounts: dict[tuple[int, ...], str] = {}
        for state, counter, used in self.nodes:
            if used not in amounts:
                spent = [spelled(n * budget.unit) for n, budget in zip(used, self.budgets, strict=True)]
                amounts[used] = f" after {' and '.join(spent)}" if any(used) else ""
            name = self.original.states[state]
            if self.counted:
                name = configuration(name, counter)
            names[fresh(name + amounts[used], names)] = None
        return tuple(names)


class CounterUnfolding(Unfolding):
    """The budgets are unfolded, and the counter stays a counter, since free moves can take it anywhere."""

    def __init__(self, original: Model, goal: Goal, budgets: Sequence[Budget]) -> None:
        super().__init__(original, goal, budgets, counted=False)

    def lifted_goal(self) -> Goal:
        """The goal in the model that has been built, which still has to be decided by the counter."""

        def target(number: int, counter: int) -> bool:
            if number <= LOST:
                return number == WON
            node = self.nodes[number - LOST - 1]
            return self._ready(node) and not self._hopeless(node) and self.goal.target(node.state, counter)

        def safe(number: int, counter: int) -> bool:
            return number > LOST and self.goal.safe(self.nodes[number - LOST - 1].state, counter)

        return self.goal._replace(target=target, safe=safe)

    def _end(self, node: _Node) -> int | None:
        return LOST if self._hopeless(node) else None

    def _moves(self, node: _Node) -> tuple[tuple[Move, ...], tuple[Move, ...]]:
        above = self.original.moves[node.state]
        moves = []
        for place, move in enumerate(above + self.original.zero_moves[node.state]):
            used = self._used_after(node, place)
            merged: dict[tuple[int, int], Fraction] = {}
            for probability, change, target in move.outcomes:
                end = change, self._number(_Node(target, 0, used))
                merged[end] = merged.get(end, 0) + probability
            outcomes = tuple(Outcome(probability, *end) for end, probability in merged.items())
            moves.append(Move(move.name, outcomes, guard=move.guard))
        return tuple(moves[: len(above)]), tuple(moves[len(above) :])
