"""The files that a command is asked to write."""

import os

from ..api.results import Answer
from ..check.errors import InputError
from ..model.model import keyword
from ..model.output import FilePath, require_writable, write_whole
from .options import assignments


class Outputs:
    """The paths are tried before the work begins, and the files are written together after it."""

    def __init__(
        self,
        sources: list[str],
        certificate: str | None,
        strategies: list[str] | None,
        asked: str | None = None,
    ) -> None:
        pairs = assignments("--save-strategy", "max=FILE or min=FILE", strategies)
        self.certificate = certificate
        self.strategies = [
            (keyword("side", side, ("max", "min")), os.path.expanduser(path)) for side, path in pairs
        ]
        taken = {os.path.realpath(source): "the model" for source in sources if os.path.isfile(source)}
        properties = [] if asked is None else [asked, asked.rpartition(":")[0]]
        taken |= {os.path.realpath(name): "the properties" for name in properties if os.path.isfile(name)}
        for what, path in self.files():
            require_writable(path)
            if (real := os.path.realpath(path)) in taken:
                raise InputError(f"{path}: {what} would overwrite {taken[real]}")
            taken[real] = what

    def files(self) -> list[tuple[str, str]]:
        certificate = [] if self.certificate is None else [("the certificate", self.certificate)]
        return certificate + [(f"the strategy of {side}", path) for side, path in self.strategies]

    def write(self, answer: Answer) -> list[tuple[str, str]]:
        """Returns what was written where. Work that stopped early may have no strategy to write."""
        texts: dict[FilePath, str] = {}
        if self.certificate is not None:
            texts[self.certificate] = answer.certificate.file_text()
        for side, path in self.strategies:
            if side in answer._strategies:
                texts[path] = answer.strategy(side).file_text(path)
        write_whole(texts)
        return [(what, path) for what, path in self.files() if path in texts]
