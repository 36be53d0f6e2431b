"""What a long job is doing, for whoever wants to show it."""

_doing = [""]


def now_doing(what: str) -> None:
    _doing[0] = what


def doing() -> str:
    return _doing[0]
