"""Whether a verified certificate answers the user's question about the user's model."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, Unpack

from ..check import OBJECTIVES, Game, Move, Objective, Proof, Query, Question, Rejected, require_model
from ..engine.comparing import compare
from ..engine.long_run.copies import all_copies, named_quantities
from ..engine.request import Request
from ..formats.admitting import admit
from ..formats.loading import ModelSource
from ..model.errors import quoted
from ..model.model import Model
from .asking import Asking, Inquiry

Claim = dict[str, Any]

_ANOTHER_MODEL = "the certificate is about another model"


def requirement(model: ModelSource, **asked: Unpack[Asking]) -> Callable[[Proof, Any], None]:
    """A test of a verified document: that it is about the model, and answers the property if there is one."""
    inquiry = Inquiry(model, asked)
    if inquiry.property is not None:
        request = inquiry.request()
        return lambda proof, document: _require_answer(proof, document["claims"], request)
    wanted = inquiry.model.with_sides(optimize=inquiry.optimize, swap=asked.get("swap", False))
    wanted._require_sides()
    return lambda proof, document: _require_about(proof, document["claims"], wanted)


def _require_about(proof: Proof, claims: Sequence[Claim], model: Model) -> None:
    """The certificate is about the model, as each of its objectives would be given it."""
    if quantities := named_quantities(model, proof.game.names):  # As `stationary` makes for a far buffer.
        chain = admit(model, Objective.STATIONARY, from_start=False)
        require_model(proof, all_copies(chain, quantities).to_json())
        return
    for name in (claim["from"] for claim in claims if claim["from"] not in model.index):
        cause = f"{_ANOTHER_MODEL}; if a property has derived that one, give it with --property"
        raise Rejected("expected", "model", f"state {quoted(name)}", cause)
    for objective in dict.fromkeys(Objective(claim["objective"]) for claim in claims):
        own = [claim for claim in claims if claim["objective"] == objective]
        final = [name for name in own[0].get("final", ()) if name in model.index]
        wanted = admit(model, objective, from_start=False, final=final)
        try:
            require_model(proof, wanted.to_json())
        except Rejected:
            if not model.source.foreign or any(claim.get("final") != own[0].get("final") for claim in own):
                raise
            _require_same_runs(proof.game, wanted, own, frozenset(final))


def _require_answer(proof: Proof, claims: Sequence[Claim], request: Request) -> None:
    """The certificate has a claim about each of the request's values, and proves its comparison."""
    model = request.model
    final = frozenset(model.states[q] for q in request.query.final or ())
    claims = [claim for claim in claims if "strategy" not in claim]
    if not claims:
        raise _rejected("they are about one fixed strategy, and the property is about the best play")
    own = [claim for claim in claims if _has_objective(claim, request)]
    if not own:
        raise _rejected("none has its objective")
    try:
        require_model(proof, model.to_json())
    except Rejected:
        if len(own) < len(claims) or any(claim.get("final") != own[0].get("final") for claim in own):
            raise
        _require_same_runs(proof.game, model, own, final)
    else:
        own = [claim for claim in own if frozenset(claim.get("final", ())) == final]
        if not own:
            raise _rejected("none has its final states")

    by_start = {(claim["from"], claim["counter"]): claim for claim in own}
    for question in request.questions:
        claim = by_start.get((model.states[question.state], question.counter))
        if claim is None:
            state, counter = request.place(question)
            start = f"state {quoted(state)}" + ("" if counter is None else f" with counter {counter}")
            raise _rejected(f"none is about its start, {start}; --from and --counter name another")
        if request.comparison:
            _require_comparison(proof, claim, request)


def _rejected(cause: str) -> Rejected:
    return Rejected("expected", "property", "claims", cause)


def _has_objective(claim: Claim, request: Request) -> bool:
    complement = request.questions[0].complement
    objectives = [request.objective]
    if request.objective is Objective.SELECTIVE and not complement:
        objectives.append(Objective.ALMOST_SURELY)
    return claim["objective"] in objectives and claim.get("complement", False) == complement


def _require_comparison(proof: Proof, claim: Claim, request: Request) -> None:
    assert request.comparison
    _, bound, at_least, negated = request.comparison
    game = proof.game
    final = frozenset(game.index[name] for name in claim["final"]) if "final" in claim else None
    query = Query(request.objective, final)
    question = Question(query, game.index[claim["from"]], claim["counter"], complement="complement" in claim)
    holds = compare(proof, question, bound, at_least)
    if holds is None:
        raise _rejected("they do not settle its threshold")
    if holds == negated:
        raise _rejected("the certificate proves that the property does not hold")


def _require_same_runs(game: Game, model: Model, claims: Sequence[Claim], final: frozenset[str]) -> None:
    """The two agree in all that the value can depend on, wherever a run from the claims' starts is undecided.

    A program is built only as far as a question needs it, so two faithful models of it can differ elsewhere.
    """
    objective = Objective(claims[0]["objective"])
    wanted = Proof(model.to_json()).game
    claimed_final = frozenset(claims[0].get("final", ()))
    waiting = list(dict.fromkeys(claim["from"] for claim in claims))
    for name in waiting:
        if name not in wanted.index:
            cause = f"{_ANOTHER_MODEL}, or about starts that --from and --counter must name"
            raise Rejected("expected", "model", f"state {quoted(name)}", cause)
    seen = set(waiting)
    while waiting:
        name = waiting.pop()
        if (name in final) != (name in claimed_final):
            raise _rejected("none has its final states")
        ours = _behaviour(wanted, name, objective, name in final)
        if ours != _behaviour(game, name, objective, name in final):
            raise Rejected("expected", "model", f"state {quoted(name)}", _ANOTHER_MODEL)
        for moves in _live_moves(wanted, name, objective, name in final):
            found = {wanted.names[target] for move in moves for _, _, target in move.outcomes} - seen
            seen |= found
            waiting += found


def _live_moves(game: Game, name: str, objective: Objective, is_final: bool) -> Iterator[list[Move]]:
    """The moves that a run can still play in the state, and then the zero moves."""
    traits = OBJECTIVES[objective]
    q = game.index[name]
    if traits.counted or not is_final:
        yield list(game.moves[q].values())
    if traits.counted and traits.at_zero is None and not is_final:
        yield list(game.zero_moves[q].values())


def _behaviour(game: Game, name: str, objective: Objective, is_final: bool) -> list[object]:
    traits = OBJECTIVES[objective]

    def meaning(move: Move) -> object:
        outcomes = frozenset((game.names[r], k, Fraction(w, move.total)) for w, k, r in move.outcomes)
        timing = (move.duration, move.continuous, move.mean_lump) if traits.durations else None
        return outcomes, move.guard, move.polynomial if traits.timed else None, timing

    choices = [set(map(meaning, moves)) for moves in _live_moves(game, name, objective, is_final)]
    has_choice = any(len(each) > 1 for each in choices)
    return [*choices, game.owners[game.index[name]] if has_choice else None]
