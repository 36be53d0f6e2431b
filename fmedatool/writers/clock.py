"""The date that outputs show."""

import os
from datetime import UTC, datetime


def now() -> datetime:
    """SOURCE_DATE_EPOCH fixes it, for outputs that are the same byte for byte."""
    try:
        return datetime.fromtimestamp(int(os.environ["SOURCE_DATE_EPOCH"]), UTC)
    except (KeyError, ValueError, OverflowError, OSError):
        return datetime.now(UTC)


def stamp() -> str:
    return f"{now():%Y-%m-%d %H:%M} UTC"
