"""From a file, standard input or the name of a bundled example to a model."""

import os
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files

from ..check.errors import InputError
from ..check.reading import read_bytes
from ..model.errors import unknown
from ..model.model import Model
from ..model.numbers import Number
from ..model.output import FilePath
from .json_model import read_json
from .text import decode

_PRISM_ENDINGS = (".prism", ".pm", ".nm", ".smg", ".sm")
_PRISM_START = re.compile(
    r"^\s*(?:(?:dtmc|ctmc|mdp|smg|probabilistic|stochastic|nondeterministic)\s*(?://.*)?$|endmodule\b(?!\s*:))",
    re.MULTILINE,
)


def examples() -> dict[str, str]:
    """The text of each bundled example, by name."""
    found = sorted((files("exactoc") / "examples").iterdir(), key=lambda file: file.name)
    return {file.name[:-3]: file.read_text("utf-8") for file in found if file.name.endswith(".oc")}


def load(
    source: FilePath | None = None,
    *,
    down: FilePath | None = None,
    local: FilePath | None = None,
    up: FilePath | Sequence[FilePath] | None = None,
    constants: Mapping[str, Number] | None = None,
    normalize: bool = False,
    optimize: str | None = None,
    swap: bool = False,
) -> Model:
    """Read a model from a file, from standard input (`-`), or from the bundled examples.

    >>> load("gamblers-ruin", constants={"p": "2/3"})
    <Model: a Markov chain with 1 state, 1 move and 2 outcomes>
    """
    if down is not None or local is not None or up:
        raise InputError("block files cannot be read yet")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or the name of an example, found {type(source).__name__}")
    name = os.fspath(source)
    if name == "-" or (os.path.exists(name) and not (os.path.isdir(name) and name in examples())):
        data = read_bytes(name)
    elif name in (bundled := examples()):
        data = bundled[name].encode()
    elif os.path.splitext(name)[1] or os.path.dirname(name):
        raise InputError(f"{name}: no such file")
    else:
        raise InputError(f"no such file, and {unknown('example', name, bundled)}")
    try:
        model = _read(decode(data), name.lower().removesuffix(".gz"), constants or {}, normalize)
    except InputError as error:
        raise InputError(f"{'standard input' if name == '-' else name}: {error}") from None
    return model.with_sides(optimize=optimize, swap=swap)


def _read(text: str, name: str, constants: Mapping[str, Number], normalize: bool) -> Model:
    if not text.strip():
        raise InputError("the file is empty")
    if text.lstrip().startswith(("{", "[")) or name.endswith(".json"):
        if constants:
            raise InputError(f"{unknown('constant', next(iter(constants)), ())} in a JSON model")
        return read_json(text, normalize)
    if name.endswith(_PRISM_ENDINGS) or (not name.endswith(".oc") and _PRISM_START.search(text)):
        from .prism import read_prism

        return read_prism(text, constants, normalize)
    from .oc_model import read_oc

    return read_oc(text, constants, normalize)
