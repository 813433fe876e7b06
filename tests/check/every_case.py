"""The certificates of all the modules `false_*.py`."""

from importlib import import_module
from pathlib import Path

_MODULES = [import_module(f"check.{path.stem}") for path in sorted(Path(__file__).parent.glob("false_*.py"))]

FALSE_CLAIMS = [case for module in _MODULES for case in module.FALSE_CLAIMS]
TRUE_CLAIMS = [case for module in _MODULES for case in getattr(module, "TRUE_CLAIMS", [])]
NOT_GAMES = [case for module in _MODULES for case in getattr(module, "NOT_GAMES", [])]
