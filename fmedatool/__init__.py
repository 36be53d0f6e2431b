"""ISO 26262 hardware metrics from FMEDA workbooks and fault trees.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fmedatool.version import __version__

if TYPE_CHECKING:
    from fmedatool.model.problems import InputError
    from fmedatool.workflow.result import Result, run

__all__ = ["InputError", "Result", "__version__", "run"]

_HOMES = {"InputError": "model.problems", "Result": "workflow.result", "run": "workflow.result"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts quickly.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
