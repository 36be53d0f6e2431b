"""Put output files in place so that each is always whole: the old one or the new one."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

Writer = Callable[[Path], object]


def replace_files(writers: Mapping[Path, Writer], inputs: Iterable[Path] = ()) -> None:
    """Write everything under temporary names first, and only then rename, in the given order."""
    inputs = list(inputs)
    staged: dict[Path, Path] = {}
    target = Path()
    try:
        for target in writers:
            _check_replaceable(target, inputs)
        for target, write in writers.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            write(staged[target])
            with staged[target].open("r+b") as stream:
                os.fsync(stream.fileno())
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise InputError.at(Source(str(target)), _reason(error, target)) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _check_replaceable(target: Path, inputs: list[Path]) -> None:
    if not target.exists():
        return
    if any(path.exists() and target.samefile(path) for path in inputs):
        message = "this output would replace an input. Choose another folder with -o."
        raise InputError.at(Source(str(target)), message)
    # Windows refuses this while Excel holds the file: better to learn it before any is replaced.
    target.open("r+b").close()


def _reason(error: OSError, target: Path) -> str:
    if isinstance(error, PermissionError) and target.is_file():
        return "it cannot be replaced. If it is open in Excel, close it and run again."
    return f"it cannot be written ({error.strerror or error}). Choose another folder with -o."
