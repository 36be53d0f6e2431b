"""The unit of a failure rate, from a header, a title or a cell."""

import re

from fmedatool.model.names import fold
from fmedatool.model.quantity import HOURS_PER_YEAR

_POWER = r"(?:1 ?[x×*] ?)?(?:1?e|10 ?(?:\^|\*\*|e)? ?)(?P<{}>[+-]?0?\d)(?!\d)"
_AMOUNTS = {
    "k": 1e3,
    "thousand": 1e3,
    "m": 1e6,
    "mio": 1e6,
    "million": 1e6,
    "g": 1e9,
    "billion": 1e9,
}
_SHARES = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_HOURS = {"h": 1.0, "hr": 1.0, "hour": 1.0, "std": 1.0, "stunde": 1.0, "heure": 1.0, "day": 24.0}
_HOURS |= dict.fromkeys(("a", "y", "yr", "year", "jahr", "an"), HOURS_PER_YEAR)

_RATE = re.compile(
    rf"(?:(?<![a-z\d]){_POWER.format('scale')}|(?P<share>%|ppm|ppb))? ?(?:failures? ?|f ?|1 ?)?"
    r"(?:(?:/|(?<![a-z])(?:per|pro|par)(?![a-z])) ?"
    rf"(?:(?P<digits>1(?:[,. ]?000)+) ?|{_POWER.format('power')} ?|(?P<amount>"
    rf"{'|'.join(_AMOUNTS)}) ?)?"
    rf"(?:operating |d')?(?P<time>{'|'.join(_HOURS)})[sn]?(?![a-z/])|(?<![a-z])h ?\^?-1)"
)
_NAMED = re.compile(r"(?<![a-z])(?:(k?)fits?|fp(m?)h)(?![a-z])")
_UNIT_LIKE = re.compile(
    r"\de[+-]?\d|10 ?[\^-]|ppm|million|billion|[(\[][^)\]]*(?:/|\bper\b)|[a-z]fit\b"
)


def fit_per_unit(text: str) -> float | None:
    """How many FIT one of the unit in this text is; None if it names none that is known."""
    folded = fold(text).replace("_", " ")
    if rate := _RATE.search(folded):
        failures = 10.0 ** int(rate["scale"]) if rate["scale"] else _SHARES.get(rate["share"], 1.0)
        amount = 10.0 ** int(rate["power"]) if rate["power"] else _AMOUNTS.get(rate["amount"], 1.0)
        amount = float(re.sub(r"\D", "", rate["digits"])) if rate["digits"] else amount
        return float(f"{failures * 1e9 / amount / _HOURS[rate['time'] or 'h']:.15g}")
    if named := _NAMED.search(folded):
        return 1e3 if named[1] or named[2] else 1.0 if named[1] is not None else 1e9
    return None


def looks_like_a_unit(text: str) -> bool:
    return _UNIT_LIKE.search(fold(text)) is not None
