"""One row of the table of targets."""

from typing import NamedTuple


class Row(NamedTuple):
    """The target is `measured <= limit`, or `>=` if `at_least`. `detail` says what the ratio is of."""

    name: str
    measured: float
    limit: float
    unit: str = "×"
    detail: str = ""
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.measured >= self.limit if self.at_least else self.measured <= self.limit
