"""What a program can do in one state: the enabled commands, synchronised, with their outcomes and rewards."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any, NamedTuple

from ...model.moves import ONE, Outcome
from ...model.numbers import short
from ...model.rounding import Normalizer
from .grammar import refusal
from .program import Command, Program, Rewards, Update
from .terms import State

MOST_COMBINATIONS = 1_000_000
"""Of the commands that synchronise on one action, and of their updates."""

Branches = list[tuple[Fraction, Update]]
_fraction = lru_cache(maxsize=1024)(Fraction)


class Step(NamedTuple):
    """A move without its guard. `origin` numbers its commands; `costs` has each reward, then its time."""

    name: str
    origin: tuple[int, ...]
    outcomes: tuple[Outcome, ...]
    costs: tuple[Fraction, ...]
    repaired: bool


class Stepper:
    """`number` numbers a valuation. After `steps`, `player`, `stuck` and `falls` are about that state.

    `falls` has (change, target, line) for each outcome that lowers the counter and does not stop at 0.
    """

    def __init__(self, program: Program, normalize: bool, number: Callable[[State], int]) -> None:
        self.program, self.normalizer, self.number = program, Normalizer(normalize), number
        self.size, self.notes = len(program.variables), list[str]()
        self.ranks = {action: n for n, action in enumerate(program.sharers)}
        self.fixed: dict[int, tuple[Branches, bool]] = {}
        self.player: tuple[str, int] | None = None
        self.stuck, self.falls = False, list[tuple[int, int, int]]()

    def steps(self, state: State) -> list[Step]:
        program, self.falls = self.program, []
        choices = self.choices(state)
        earned = [_earned(rewards, None, state) for rewards in program.rewards.values()]
        self.player = self._player(choices) if program.players else None
        chain = program.kind in ("dtmc", "ctmc")
        steps = (
            self._mixed(choices, state, earned) if chain else [self._step(c, state, earned) for c in choices]
        )
        self.stuck = not steps
        if steps:
            return steps
        loop = (Outcome(ONE, 0, self.number(state[: self.size])),)
        return [Step("deadlock", (), loop, (*map(_fraction, earned), ONE), False)]

    def choices(self, state: State) -> list[tuple[Command, ...]]:
        """An action is taken by one enabled command of every module that has it, together.

        The order is Storm's, whose schedulers name a choice by its place.
        """
        sharers = self.program.sharers
        choices: list[tuple[Command, ...]] = []
        waiting: dict[str, dict[str, list[Command]]] = {}
        for module in self.program.modules.values():
            for command in module.enabled(state):
                if command.action and len(sharers[command.action]) > 1:
                    waiting.setdefault(command.action, {}).setdefault(command.module, []).append(command)
                else:
                    choices.append((command,))
        for action in sorted(waiting, key=self.ranks.__getitem__):
            ready = waiting[action]
            if len(ready) == len(sharers[action]):
                ways = prod([sum([len(command.updates) for command in own]) for own in ready.values()])
                if len(choices) + ways > MOST_COMBINATIONS:
                    cause = f"the action {action} combines in more than {MOST_COMBINATIONS:,} ways"
                    raise refusal(next(iter(ready.values()))[0].line, cause)
                choices += product(*ready.values())
        return choices

    def successors(self, state: State) -> list[State]:
        """The valuations that `steps` would lead to, at a fraction of its cost."""
        return [
            self._after(update, state)
            for commands in self.choices(state)
            for _, update in self._together(commands, state)[0]
        ]

    def _after(self, update: Update, state: State) -> State:
        """The valuation that the update leads to."""
        values = list(state[: self.size])
        for place, at, low, high in update.assignments:
            values[place] = value = at(state)
            if not low <= value <= high:
                cause = f"would become {short(Fraction(value))}, outside its range {low}..{high}"
                raise refusal(update.line, f"{self.program.variables[place].name} {cause}")
        return tuple(values)

    def _step(self, commands: tuple[Command, ...], state: State, earned: list[Any]) -> Step:
        branches, repaired = self._together(commands, state)
        first = commands[0]
        rewards = [
            _fraction(own + _earned(rewards, first.action, state))
            for own, rewards in zip(earned, self.program.rewards.values(), strict=True)
        ]
        origin = tuple([command.number for command in commands])
        return Step(first.name, origin, self._outcomes(branches, state), (*rewards, ONE), repaired)

    def _mixed(self, choices: list[tuple[Command, ...]], state: State, earned: list[Any]) -> list[Step]:
        """A dtmc takes each choice equally often, and in a ctmc the choices race."""
        timed = self.program.kind == "ctmc"
        every: Branches = []
        total, repaired, gains = 0, False, list[Any]([0] * len(earned))
        for commands in choices:
            branches, mended = self._together(commands, state)
            share: Any = sum(rate for rate, _ in branches) if timed else 1
            every += branches
            total, repaired = total + share, repaired or mended
            for n, rewards in enumerate(self.program.rewards.values()):
                if gain := _earned(rewards, commands[0].action, state):
                    gains[n] += share * gain
        if not total:
            return []
        if total != 1:
            scale = Fraction(1, total)
            every, gains = [(p * scale, update) for p, update in every], [scale * gain for gain in gains]
        stay = Fraction(1, total) if timed else 1
        costs = [_fraction(own * stay + gain) for own, gain in zip(earned, gains, strict=True)]
        return [Step("", (), self._outcomes(every, state), (*costs, _fraction(stay)), repaired)]

    def _together(self, commands: tuple[Command, ...], state: State) -> tuple[Branches, bool]:
        if len(commands) == 1:
            return self._branches(commands[0], state)
        parts = [self._branches(command, state) for command in commands]
        joint = product(*[branches for branches, _ in parts])
        branches = [
            (prod((p for p, _ in own if p != 1), start=ONE), _joined([u for _, u in own])) for own in joint
        ]
        return branches, any(repaired for _, repaired in parts)

    def _branches(self, command: Command, state: State) -> tuple[Branches, bool]:
        """The updates that can happen, and whether their probabilities had to be repaired."""
        if known := self.fixed.get(command.number):
            return known
        weights = [Fraction(weight.at(state)) for weight in command.weights]
        timed, repaired = self.program.kind == "ctmc", False
        if (least := min(weights)) < 0:
            raise refusal(
                command.line, f"the {'rate' if timed else 'probability'} {short(least)} is negative"
            )
        updates = [update for weight, update in zip(weights, command.updates, strict=True) if weight]
        weights = [weight for weight in weights if weight]
        if not timed:
            try:
                written, weights = weights, self.normalizer.distribution(weights)
            except ValueError as error:
                raise refusal(command.line, str(error)) from None
            repaired = weights != written
            self.notes = self.notes or [f"line {command.line}: {note}" for note in self.normalizer.notes]
        result = list(zip(weights, updates, strict=True)), repaired
        if all(weight.constant for weight in command.weights):
            self.fixed[command.number] = result
        return result

    def _outcomes(self, branches: Branches, state: State) -> tuple[Outcome, ...]:
        merged: dict[tuple[int, int], Fraction] = {}
        for p, update in branches:
            end = update.change, self.number(self._after(update, state))
            merged[end] = merged[end] + p if end in merged else p
            if update.change < 0 and not update.stops:
                self.falls.append((*end, update.line))
        return tuple([Outcome(p, change, target) for (change, target), p in merged.items()])

    def _player(self, choices: list[tuple[Command, ...]]) -> tuple[str, int] | None:
        """The one player who owns a choice here, and the line of one. A lone choice needs no owner."""
        found: dict[str, int] = {}
        for first, *_ in choices:
            if player := self.program.owners.get(f"[{first.action}]" if first.action else first.module):
                found.setdefault(player, first.line)
        if len(found) > 1:
            (one, line), (other, again), *_ = found.items()
            raise refusal(again, f"both player {other} and player {one} (line {line}) have a move")
        if not found and choices[1:]:
            raise refusal(choices[0][0].line, "several commands are enabled, and none belongs to a player")
        return next(iter(found.items()), None)


def _joined(updates: list[Update]) -> Update:
    assignments, change, stops, written, line = updates[0]
    for update in updates[1:]:
        if clash := written & update.written:
            raise refusal(update.line, f"two commands that synchronise both change {min(clash)}")
        assignments, written = assignments + update.assignments, written | update.written
        if update.change:
            change, stops, line = update.change, update.stops, update.line
    return Update(assignments, change, stops, written, line)


def _earned(rewards: Rewards, action: str | None, state: State) -> Any:
    if action not in rewards:
        return 0
    items = rewards[action].enabled(state)
    if (total := sum([at(state) for at, _ in items])) < 0:
        line = next(line for at, line in items if at(state) < 0)
        raise refusal(line, f"the reward {short(Fraction(total))} is negative, and costs are 0 or more")
    return total
