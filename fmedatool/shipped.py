"""The data folders and the launcher that come with the tool."""

import sysconfig
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def shipped_folder(name: str) -> Path:
    """`rules`, `templates` or `sample_projects`: in the package when installed, else beside it."""
    installed = _PACKAGE / "data" / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


def launcher() -> Path | None:
    """The program to double-click, where installing has put it."""
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    folders = (Path(sysconfig.get_path("scripts", scheme)) for scheme in schemes)
    return next((path for folder in folders for path in folder.glob("fmedatool-app*")), None)
