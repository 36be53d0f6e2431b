"""Read a `results.json` back, for comparison."""

import json
from typing import Any

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.text import decode

_FORMAT = 1
_MOST_DIGITS = 300
_NUMBER = (int, float, type(None))
_TEXT = (str, type(None))
_ROW = {
    "block": _TEXT,
    "failure_mode": str,
    "fit": _NUMBER,
    "single_point_fit": _NUMBER,
    "latent_fit": _NUMBER,
}
_GOAL = {"name": str, "verdict": str, "rows": list} | dict.fromkeys(
    ("total_fit", "single_point_fit", "latent_fit", "spfm", "lfm", "pmhf_fit"), _NUMBER
)
_INTEGRITY = dict.fromkeys(("du_fit", "sff", "dc", "pfd", "pfh", "sil"), _NUMBER)
_FINDING = {
    "rule": str,
    "severity": str,
    "goal": _TEXT,
    "subject": _TEXT,
    "message": str,
    "file": _TEXT,
}


def read_results(data: bytes, file: str) -> dict[str, Any]:
    try:
        record = json.loads(decode(data, file)[0], parse_constant=_refuse, parse_int=_whole)
        json.dumps(record, ensure_ascii=False, allow_nan=False).encode("utf-8")  # can it be shown?
    except (ValueError, RecursionError) as error:
        source = Source(file, line=getattr(error, "lineno", None))
        raise InputError.at(
            source, f"this is not valid JSON: {getattr(error, 'msg', error)}."
        ) from None
    if isinstance(record, dict) and record.get("format", _FORMAT) != _FORMAT:
        message = (
            f"its format is {record['format']}, and this version reads {_FORMAT}. Update fmedatool."
        )
        raise InputError.at(Source(file), message)
    is_whole = (
        _fits(record, {"format": int, "goals": list, "findings": list})
        and all(_fits(goal, _GOAL) for goal in record["goals"])
        and all(
            _fits(goal["iec61508"], _INTEGRITY) for goal in record["goals"] if "iec61508" in goal
        )
        and all(
            _fit_all(goal.get(key, []), _ROW)
            for goal in record["goals"]
            for key in ("rows", "transient_rows")
        )
        and _fit_all(record["findings"], _FINDING)
        and _fit_all(
            record.get("other_modes", []), {"block": _TEXT, "failure_mode": str, "fit": _NUMBER}
        )
    )
    if not is_whole:
        raise InputError.at(
            Source(file), "this is no results.json of fmedatool's, or parts of it are missing."
        )
    return dict(record)


def _fits(record: Any, types: dict[str, Any]) -> bool:
    return isinstance(record, dict) and all(
        k in record and isinstance(record[k], t) for k, t in types.items()
    )


def _fit_all(records: Any, types: dict[str, Any]) -> bool:
    return isinstance(records, list) and all(
        _fits(record, types) and isinstance(record.get("owner"), _TEXT) for record in records
    )


def _refuse(constant: str) -> None:
    raise ValueError(f"{constant} is no number")


def _whole(digits: str) -> int:
    if len(digits) > _MOST_DIGITS:
        raise ValueError("a number is too large")
    return int(digits)
