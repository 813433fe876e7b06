"""The model: a finite control and one counter."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from dataclasses import fields as dataclass_fields
from functools import cached_property
from html import escape
from typing import Any, NamedTuple

from ..check import ALWAYS, InputError
from .blocks import ROLES, read_blocks
from .errors import PlacedError, count, keyword, quoted
from .moves import Move, converted, fields, listed, name_of, state_number
from .numbers import whole
from .rules import MoveReader
from .source import Source
from .spelling import spelled_rules

OWNERS = ("max", "min", "random")
OTHER = {"max": "min", "min": "max", "random": "random"}

Moves = tuple[tuple[Move, ...], ...]


class Start(NamedTuple):
    """The configuration that a question is about, unless it names another."""

    state: str
    counter: int


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model:
    """A one-counter Markov chain, MDP or stochastic game. The arguments are shaped like the JSON.

    >>> walk = Model(states={"s": "random"}, rules=[
    ...     {"from": "s", "to": "s", "change": +1, "probability": "2/3"},
    ...     {"from": "s", "to": "s", "change": -1, "probability": "1/3"}])
    >>> walk
    <Model: a Markov chain with 1 state, 1 move and 2 outcomes>

    `states` lists the names. `owners`, `moves` and `zero_moves` are indexed by a state's place in it.
    A model never changes: `_replace` and `_with_source` make another.
    """

    states: tuple[str, ...]
    owners: tuple[str, ...]
    moves: Moves
    zero_moves: Moves
    labels: Mapping[str, tuple[str, ...]]
    start: Start
    description: str
    source: Source

    def __init__(
        self,
        states: Mapping[Any, str],
        rules: Iterable[Mapping[str, Any]],
        *,
        zero_rules: Iterable[Mapping[str, Any]] = (),
        labels: Mapping[str, Iterable[Any]] | None = None,
        start: Mapping[str, Any] | None = None,
        description: str = "",
        normalize: bool = False,
    ) -> None:
        index, owners = _read_states(states)
        reader = MoveReader(index, owners, normalize)
        moves = reader.read(rules, "rules")
        zero_moves = reader.read(zero_rules, "zero_rules")
        for name, own in zip(index, moves, strict=True):
            if not own:
                raise PlacedError(("states", name), f"state {quoted(name)} has no move")
        if not isinstance(description, str):
            raise PlacedError(("description",), f"expected text, found {quoted(description)}")
        model = Model._assembled(
            tuple(index),
            owners,
            moves,
            zero_moves=zero_moves,
            labels=_read_labels({} if labels is None else labels, index),
            start=_read_start({} if start is None else start, index),
            description=description,
            source=Source(repaired=reader.normalizer.repaired, notes=reader.normalizer.notes),
        )
        vars(self).update(vars(model))

    @classmethod
    def _assembled(
        cls,
        states: tuple[str, ...],
        owners: tuple[str, ...],
        moves: Moves,
        *,
        zero_moves: Moves | None = None,
        labels: Mapping[str, tuple[str, ...]] | None = None,
        start: Start | None = None,
        description: str = "",
        source: Source | None = None,
    ) -> "Model":
        """A model from finished parts, for a reader that has checked them itself. Nothing is checked here."""
        source = source or Source()
        if source.repaired:
            description += f" Normalized: {count(source.repaired, 'move')} did not add up to 1."
        model = cls.__new__(cls)
        vars(model).update(
            states=states,
            owners=owners,
            moves=moves,
            zero_moves=zero_moves or ((),) * len(states),
            labels=labels or {},
            start=start or Start(states[0], 1),
            description=description.strip(),
            source=source,
        )
        return model

    def _replace(self, **parts: Any) -> "Model":
        """The model with other parts, which the caller has checked."""
        kept = {part.name: parts.pop(part.name, getattr(self, part.name)) for part in dataclass_fields(self)}
        if parts:
            raise TypeError(f"a model has no part {', '.join(parts)}")
        model = Model.__new__(Model)
        vars(model).update(kept)
        return model

    def _with_source(self, **records: Any) -> "Model":
        """The model with other records in its `source`."""
        return self._replace(source=replace(self.source, **records))

    @staticmethod
    def from_blocks(
        *,
        down: Any,
        local: Any = None,
        up: Any,
        zero_local: Any = None,
        zero_up: Any = None,
        zero_down: Any = None,
        normalize: bool = False,
    ) -> "Model":
        """The chain of a QBD, M/G/1 or GI/M/1 process, from its blocks of probabilities or rates.

        Entry [i][j] of a block leads from phase i to phase j, and the states are named 0, 1, 2, ... `up` is
        one block, or a list of blocks for the changes +1, +2, ..., and `down` likewise. Leave out `local` if
        it is all zeros; a negative diagonal in it means rates.

        `zero_local` and `zero_up` lead from counter 0, and `zero_down` to it, from the counters 1, 2, ... The
        last two default to `up` and `down`. If counter 0 has another number of phases, its states are z0, z1,
        ...
        """
        given = dict(zip(ROLES, (down, local, up, zero_local, zero_up, zero_down), strict=True))
        states, moves, zero_moves, source = read_blocks(given, normalize)
        return Model._assembled(
            states, ("random",) * len(states), moves, zero_moves=zero_moves, source=source
        )

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each state's place in `states`."""
        return {name: q for q, name in enumerate(self.states)}

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for the user about how the file was read."""
        return self.source.notes

    def has_choices(self, side: str) -> bool:
        own = zip(self.owners, self.moves, self.zero_moves, strict=True)
        return any(o == side and max(len(moves), len(zero)) > 1 for o, moves, zero in own)

    @property
    def guarded(self) -> bool:
        return any(move.guard != ALWAYS for own in self.moves for move in own)

    @cached_property
    def _plain_costs(self) -> bool:
        """Whether every move has one cost, of 0 or more, at all counters from 1 on."""
        return not any(move.holding or move.cost.numerator < 0 for own in self.moves for move in own)

    @property
    def kind(self) -> str:
        """`chain`, `mdp` or `game`, by the number of sides that have a choice."""
        return ("chain", "mdp", "game")[self.has_choices("max") + self.has_choices("min")]

    def with_sides(self, *, optimize: str | None = None, swap: bool = False) -> "Model":
        """The model with every choice handed to one side, and then with the sides exchanged."""
        owners = self.owners
        if optimize is not None:
            side = keyword("side", optimize, ("max", "min"))
            if self.kind == "game":
                raise InputError("optimize is for models with one player, but max and min both have choices")
            if self._needs_coalition():
                raise InputError(f"optimize is for models with one player; {self._ask_for_sides()}")
            owners = tuple(owner if owner == "random" else side for owner in owners)
        if swap:
            owners = tuple(OTHER[owner] for owner in owners)
        still_open = self.source.open_side and optimize is None
        return self._replace(owners=owners)._with_source(open_side=still_open)

    def _needs_coalition(self) -> bool:
        """Whether several of the file's players have choices, and nothing has put them on sides yet."""
        if not (self.source.open_side and self.source.players):
            return False
        own = zip(self.source.players, self.owners, self.moves, self.zero_moves, strict=True)
        return len({p for p, o, moves, zero in own if o != "random" and max(len(moves), len(zero)) > 1}) > 1

    def _ask_for_sides(self) -> str:
        if self._needs_coalition():
            example = f"--property '<<{self.source.player_names[0]}>> Pmax=? [F ...]'"
            return f"a coalition sets the sides of this game, as in {example}"
        return "give --optimize max or --optimize min (optimize= in Python), or a --property"

    def _require_sides(self) -> None:
        """Refuses a model that has choices, if nothing has said whose they are."""
        if self.source.open_side and self.kind != "chain":
            raise InputError(f"the file does not say who maximises or minimises: {self._ask_for_sides()}")

    def to_json(self) -> dict[str, Any]:
        """The model in a strict spelling, with a rule for each outcome."""
        return self._spelled(bundles=False)

    def _spelled(self, bundles: bool = True) -> dict[str, Any]:
        """The model as a certificate holds it."""
        document: dict[str, Any] = {"description": self.description} if self.description else {}
        document["states"] = dict(zip(self.states, self.owners, strict=True))
        document["rules"] = spelled_rules(self.states, self.moves, bundles)
        if any(self.zero_moves):
            document["zero_rules"] = spelled_rules(self.states, self.zero_moves, bundles)
        if self.labels:
            document["labels"] = {label: list(members) for label, members in self.labels.items()}
        document["start"] = self.start._asdict()
        return document

    def _key(self) -> tuple[Any, ...]:
        return self.states, self.owners, self.moves, self.zero_moves, self.labels, self.start

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((self.states, self.owners))

    def __str__(self) -> str:
        side = "maximising" if self.has_choices("max") else "minimising"
        kind = {"chain": "a Markov chain", "mdp": f"a {side} MDP", "game": "a two-player game"}[self.kind]
        if self.source.open_side and self.kind != "chain":
            kind = (
                f"a game of {len(self.source.player_names)} players" if self._needs_coalition() else "an MDP"
            )
        moves = [move for own in self.moves for move in own]
        outcomes = count(sum(len(move.outcomes) for move in moves), "outcome")
        return f"{kind} with {count(len(self.states), 'state')}, {count(len(moves), 'move')} and {outcomes}"

    def __repr__(self) -> str:
        return f"<Model: {self}>"

    def _repr_html_(self) -> str:
        at_zero = {"min_counter": 0, "max_counter": 0}
        rules = spelled_rules(self.states, self.moves)
        rules += [rule | at_zero for rule in spelled_rules(self.states, self.zero_moves)]
        shown = [{"owner": self.owners[self.index[rule["from"]]], **rule} for rule in rules[:60]]
        columns = dict.fromkeys(key for rule in shown for key in rule)
        rows = [[rule.get(column, "") for column in columns] for rule in shown]
        cells = "".join("<tr>" + "".join(f"<td>{escape(str(x))}</td>" for x in row) + "</tr>" for row in rows)
        head = "".join(f"<th>{column}</th>" for column in columns)
        caption = escape(str(self)) + (f", the first {len(rows)} shown" if len(rules) > len(rows) else "")
        return f'<table class="tex2jax_ignore"><caption>{caption}</caption><tr>{head}</tr>{cells}</table>'


def _read_states(states: object) -> tuple[dict[str, int], tuple[str, ...]]:
    if not isinstance(states, Mapping) or not states:
        raise PlacedError(("states",), 'expected an object such as {"s": "max"}, with at least one state')
    index: dict[str, int] = {}
    owners = []
    for given, owner in states.items():
        name = converted(name_of, given, ("states",))
        if name in index:
            raise PlacedError(("states", name), f"the state {quoted(name)} is repeated")
        index[name] = len(index)
        owners.append(converted(lambda word: keyword("owner", word, OWNERS), owner, ("states", name)))
    return index, tuple(owners)


def _read_labels(labels: object, index: Mapping[str, int]) -> dict[str, tuple[str, ...]]:
    if not isinstance(labels, Mapping):
        raise PlacedError(("labels",), f"expected an object, found {quoted(labels)}")
    states = tuple(index)
    result = {}
    for given, members in labels.items():
        label = converted(name_of, given, ("labels",))
        path = ("labels", label)
        names = [members] if isinstance(members, str) else listed(members, path)
        result[label] = tuple(dict.fromkeys(states[state_number(name, path, index)] for name in names))
    return result


def _read_start(given: object, index: Mapping[str, int]) -> Start:
    states = tuple(index)
    start = fields(given, ("start",), ("state", "counter"))
    q = state_number(start.get("state", states[0]), ("start", "state"), index)
    counter = converted(whole, start.get("counter", 1), ("start", "counter"))
    if counter < 0:
        raise PlacedError(("start", "counter"), f"the counter {counter} is negative")
    return Start(states[q], counter)
