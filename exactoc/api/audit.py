"""`audit`: whether another solver's values or strategy lie within a tolerance, with a certificate."""

from dataclasses import replace
from fractions import Fraction
from time import monotonic
from typing import Any

from ..check.certificate import FORMAT, VERSION, verify
from ..check.claims import OBJECTIVES
from ..check.errors import InputError, Rejected
from ..check.fixing import SAME, fixed_game
from ..check.game import Game
from ..check.game import Move as CheckedMove
from ..formats.strategies_fitting import read_strategy
from ..formats.values import Scope, read_value, read_values
from ..formats.values_keys import Keys
from ..model.errors import InternalError
from ..model.model import Model
from ..model.moves import Move, Outcome
from ..model.numbers import Number, exact, short
from ..model.output import FilePath
from .audit_cuts import Cuts, asked_cut
from .audit_judging import Judge, Row, Tolerance, Track, shortened
from .audit_results import Audit
from .certificates import Certificate
from .driver import INTERRUPTED, Progress
from .options import MOST_CONFIGURATIONS, Counters, Request, States, option, read_request, read_timeout
from .results import bound_texts

__all__ = ["Audit", "audit"]

_VERDICTS = {True: "confirmed", False: "refuted", None: "unsettled"}


def audit(
    model: Model | FilePath,
    *,
    value: Number | None = None,
    values: Any = None,
    strategy: Any = None,
    side: str | None = None,
    tolerance: Number = "1e-6",
    relative: bool = False,
    cut: Number | None = None,
    boundary: str | None = None,
    objective: str = "termination",
    state: States | None = None,
    counter: Counters | None = None,
    final: States | None = None,
    property: str | None = None,
    method: str = "auto",
    optimize: str | None = None,
    swap: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Judge exactly one of a `value`, many `values` and a `strategy`. The result is true only if confirmed.

    `values` is a path, a mapping, an array, or stormpy's pair (model, result). `strategy` is a path, a
    `Strategy`, a mapping shaped like its JSON, or stormpy's pair (model, scheduler). With `cut` and
    `boundary`, the values are those of that cut, and its error is told apart from the solver's.

    >>> audit("gamblers-ruin", value=0.4444444, counter=2).verdict
    'confirmed'
    >>> wrong = audit("gamblers-ruin", values={"gambler": {1: 0.6666667, 2: 0.45}})
    >>> bool(wrong), wrong.counter, wrong.error[0]
    (False, 2, Fraction(1, 180))
    """
    _require_fitting(value, values, strategy, side, cut, boundary)
    allowed, seconds = _read_tolerance(tolerance, relative), read_timeout(timeout)
    request = read_request(
        model,
        objective=objective,
        state=state,
        counter=counter,
        final=final,
        property=property,
        method=method,
        optimize=optimize,
        swap=swap,
        azuma=False,
    )
    if strategy is not None:
        return _audit_strategy(request, strategy, side, allowed, seconds, progress)
    chosen = None if cut is None or boundary is None else asked_cut(request, cut, boundary)
    if values is None:
        given = [option("value", read_value, value)] * len(request.questions)
    else:
        keys = Keys(request.model, extra=2 if chosen and chosen.boundary == "limit" else 0)
        found = read_values(values, keys, _scope(request, state, counter))
        if len(found) > MOST_CONFIGURATIONS:
            raise InputError(f"at most {MOST_CONFIGURATIONS:,} values can be audited at once")
        questions = [replace(request.questions[0], state=q, counter=i) for q, i in found]
        request, given = replace(request, questions=questions), list(found.values())

    deadline = None if seconds is None else monotonic() + seconds
    judge = Judge(Track(request, progress), given, allowed)
    judge.settle(deadline)
    rows = [shortened(row, allowed) for row in judge.rows()]
    result = _result(request, judge, rows, judge.true.driver.certificate(_true_claims(judge, rows)))
    if chosen and judge.true.driver.reason != INTERRUPTED:
        return replace(result, cut=Cuts(request, chosen, judge, deadline).errors(given))
    return result


def _require_fitting(value: Any, values: Any, strategy: Any, side: Any, cut: Any, boundary: Any) -> None:
    if sum(given is not None for given in (value, values, strategy)) != 1:
        raise InputError("give exactly one of --value V, --values FILE and --strategy FILE")
    if side is not None and strategy is None:
        raise InputError("--side says whose the --strategy is, which is missing")
    if (cut is None) != (boundary is None):
        raise InputError("--cut N and --boundary lose|win|stay|limit go together")
    if cut is not None and strategy is not None:
        raise InputError(
            "--cut goes with values; audit a cut's strategy on the model that convert --cut writes"
        )


def _read_tolerance(tolerance: Number, relative: bool) -> Tolerance:
    if (size := option("tolerance", exact, tolerance)) < 0:
        raise InputError(f"tolerance: {short(size)} is negative")
    return Tolerance(size, bool(relative))


def _scope(request: Request, state: States | None, counter: Counters | None) -> Scope:
    model, counted = request.model, OBJECTIVES[request.objective].counted
    states = list(dict.fromkeys(question.state for question in request.questions))
    counters = list(dict.fromkeys(question.counter or 0 for question in request.questions))
    everywhere = isinstance(state, str) and state not in model.index and state.strip().lower() == "all"
    named = state is not None and not everywhere
    # A program's states are numbered as they are found, which no other tool is bound to do alike.
    ordered = named or len(model.states) == 1 or (everywhere and model.valuations is None)
    levels = counters if counted and counter is not None else None
    return Scope(states if named else None, levels, model.start.counter, counted, ordered)


def _true_claims(judge: Judge, rows: list[Row]) -> list[dict[str, Any]]:
    driver, questions = judge.true.driver, judge.true.questions
    return [driver.claim(q, **bound_texts(*row.true)) for q, row in zip(questions, rows, strict=True)]


def _result(request: Request, judge: Judge, rows: list[Row], certificate: Certificate) -> Audit:
    """All that it says follows from the bounds in the certificate's claims."""
    tolerance, names = judge.tolerance, request.model.states
    verdicts = [tolerance.accepts(row.error) for row in rows]
    verdict = False if False in verdicts else None if None in verdicts else True
    worst = max(range(len(rows)), key=lambda n: rows[n].error[:: 1 if verdict is False else -1])
    (given, true, error), question = rows[worst], request.questions[worst]
    return Audit(
        verdict=_VERDICTS[verdict],
        objective=request.objective,
        state=names[question.state],
        counter=question.counter,
        final=None if question.final is None else tuple(names[q] for q in sorted(question.final)),
        given=given[(tolerance.side == "max") == (verdict is False)],
        lower=true[0],
        upper=true[1],
        error=(error[0] or Fraction(0), error[1] or Fraction(0)),
        tolerance=tolerance.size,
        relative=tolerance.relative,
        configurations=len(rows),
        wrong=verdicts.count(False),
        side=tolerance.side,
        achieved=given if tolerance.side else None,
        reason=judge.reason,
        certificate=certificate,
        _strategies={},
    )


def _audit_strategy(
    request: Request,
    source: Any,
    side: str | None,
    tolerance: Tolerance,
    seconds: float | None,
    progress: Progress | None,
) -> Audit:
    """The solver is given the very game that the checker derives from the strategy."""
    strategy, meant_for = read_strategy(source, request.model, request.questions, side)
    held = {key: part for key, part in strategy.to_json().items() if key in ("side", "moves", "switch")}
    deadline, true = None if seconds is None else monotonic() + seconds, Track(request, progress)
    try:
        fixed = fixed_game(true.driver.proof.game, held)
        played = Track(_about(fixed, request, bool(strategy.switch)), progress)
        judge = Judge(true, played, replace(tolerance, side=strategy.side))
        judge.settle(deadline)
        rows = [shortened(row, judge.tolerance) for row in judge.rows()]
        claims = _true_claims(judge, rows) + [
            true.driver.claim(question, **bound_texts(*row.given)) | {"strategy": SAME if n else held}
            for n, (question, row) in enumerate(zip(request.questions, rows, strict=True))
        ]
        witness = true.driver.witness.lemmas + [x | {"fixed": True} for x in played.driver.witness.lemmas]
        parts = {"model": true.driver.model_json, "claims": claims, "witness": witness}
        verify(document := {"format": FORMAT, "version": VERSION, **parts})
    except Rejected as failure:
        raise InternalError(f"the checker refused the audit of the strategy: {failure}") from None
    notes = ["The strategy is judged by what it achieves against the best reply."]
    if meant_for and request.objective not in meant_for:
        notes.append(f"It was made for the objective {min(meant_for)}, which --objective would ask for.")
    return replace(_result(request, judge, rows, Certificate(document)), notes=tuple(notes))


def _about(game: Game, request: Request, doubled: bool) -> Request:
    """The same questions, asked of the fixed game."""

    def own(moves: dict[str, CheckedMove]) -> tuple[Move, ...]:
        return tuple(
            Move(
                m.name, tuple(Outcome(Fraction(w, m.total), k, r) for w, k, r in m.outcomes), m.cost, m.guard
            )
            for m in moves.values()
        )

    moves, zero_moves = tuple(map(own, game.moves)), tuple(map(own, game.zero_moves))
    model = Model._assembled(tuple(game.names), tuple(game.owners), moves, zero_moves=zero_moves)
    if doubled and (final := request.questions[0].final) is not None:
        final |= {q + len(request.model.states) for q in final}
        request = replace(request, questions=[replace(q, final=final) for q in request.questions])
    return replace(request, model=model)
