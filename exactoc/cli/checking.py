"""The commands `check` and `checker`."""

import io
import json
import zipfile
from dataclasses import dataclass
from importlib.resources import files
from typing import Annotated

from typer import Argument, Option

from ..check.errors import InputError
from ..check.report import printable, report
from ..model.output import write_whole
from . import options as o
from .codes import YES

_LAUNCHER = "import sys\n\nfrom check.__main__ import main\n\nsys.exit(main())\n"


@dataclass(frozen=True)
class _WantedModel(o.ModelOptions):
    source: Annotated[
        str | None, Option("--model", metavar="MODEL", help="Also require that it is about this model.")
    ] = None


@o.reads_model
def check(
    certificate: Annotated[str, Argument(metavar="CERT", help="A certificate, or - for standard input.")],
    given: _WantedModel,
    expect: Annotated[
        str | None, Option("--expect", metavar="FILE", help="Also require this file's model and claims.")
    ] = None,
    show_model: Annotated[bool, Option("--show-model", help="Print the model that it is about.")] = False,
    as_json: o.Json = False,
) -> int:
    """Verify a certificate, and say its claims in words."""
    if not given.files() and given != _WantedModel():
        raise InputError(
            "--const, --normalize, --optimize and --swap say how to read --model, which is missing"
        )
    wanted = given.read().to_json() if given.files() else None
    return report(certificate, expect, wanted, as_json, show_model)


def checker(
    path: Annotated[str, Argument(metavar="FILE.pyz", help="The file to write.")], as_json: o.Json = False
) -> int:
    """Write the checker alone, for someone who has only Python."""
    sources = {
        f"check/{f.name}": f.read_bytes() for f in files("exactoc.check").iterdir() if f.name.endswith(".py")
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for name, data in sorted((sources | {"__main__.py": _LAUNCHER.encode()}).items()):
            packed.writestr(
                zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED
            )  # No date, so always the same file.
    write_whole({path: archive.getvalue()})
    words = f"Wrote the checker. With Python 3.11 or later, run: python {path} CERT"
    print(json.dumps({"file": path}) if as_json else printable(words))
    return YES
