"""The unit of a failure rate, from a header, a title or a cell."""

import math
import re

from fmedatool.model.names import fold, tidy, without_accents
from fmedatool.model.quantity import HOURS_PER_YEAR

_POWER = r"(?:(?:1 ?)?[x×*] ?)?(?:1?e|10 ?(?:\^|\*\*|e)? ?)(?P<{}>[+-]?0?\d)(?!\d)"
_AMOUNTS = (
    dict.fromkeys(("k", "thousand", "mil", "mille"), 1e3)
    | dict.fromkeys(("m", "mio", "million", "millon", "millones", "milione", "milioni"), 1e6)
    | dict.fromkeys(("g", "billion", "mil millones", "miliardo", "miliardi"), 1e9)
)
_SHARES = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_HOURS = (
    dict.fromkeys(("h", "hr", "hour", "std", "stunde", "heure", "hora", "ora", "ore"), 1.0)
    | dict.fromkeys(("day", "dia", "giorno"), 24.0)
    | dict.fromkeys(("a", "y", "yr", "year", "jahr", "an", "annum", "ano", "anno"), HOURS_PER_YEAR)
)
_FAILURES = r"(?:failure|fault|event|ausfalle|defaillance|panne|fall[oa]|guast[oi])s?"
_PER = r"(?<![a-z])(?:per|pro|par|por(?: cada)?|cada|ogni)(?![a-z])"

_RATE = re.compile(
    rf"(?:(?<![a-z\d]){_POWER.format('scale')}|(?P<share>%|ppm|ppb))? ?"
    rf"(?P<counted>(?:{_FAILURES}|(?<![a-z])f|1) ?)?"
    rf"(?:(?P<per>/|{_PER}|(?<![a-z])all'(?=ora|anno)) ?(?:un )?"
    rf"(?:(?P<digits>10{{0,2}}(?:[,. ]?000)+|10*) ?|{_POWER.format('power')} ?|(?P<amount>"
    rf"{'|'.join(_AMOUNTS)}) ?)?"
    rf"(?:operating |d'|d[ei] )?(?P<time>{'|'.join(_HOURS)})[sn]?(?![a-z/])|(?<![a-z])h ?\^?-1)"
    rf"(?:[ (\[]*(?=[x×*]|10\^){_POWER.format('after')})?"
)
_NAMED = re.compile(r"(?<![a-z])(?:(k?)fits?|fp(m?)h)(?![a-z])")
_LAST_WORD = re.compile(r"([a-z]+) ?$")
_NAME_OF_A_RATE = re.compile(r"[a-z]*rates?|lambda|fr|taux|tasa|tasso")

_MEASURES = (
    r"(?:km|mi|miles?|cycles?|demands?|trips?|starts?|operations?|sec|seconds?|minutes?|hours?"
    r"|days?|weeks?|months?|years?|[kmg]?bits?|[kmg]b|k?gates?|mm2?)(?![a-z])"
)
# What follows "per" where it means "for each" or "according to".
_NO_MEASURES = (
    r"(?:an?|the|each|piece|pc|part|unit|item|component|device|instance|block|element|pin|mode"
    r"|failure mode|row|line|data ?sheet|handbook|supplier|vendor|standard|iec|iso|sn|mil-|fides"
    r"|stuck|bauteil|composant|pieza|unidad|componente|pezzo|unita)s?(?![a-z])"
)
_UNIT_LIKE = re.compile(
    r"\de[+-]?\d|10 ?[\^-]|ppm|mill?ion|millon|billion|[a-z]fit\b"
    rf"|[(\[](?:[^)\]]*(?:(?<!as ){_PER}(?! ?{_NO_MEASURES})|/ ?{_MEASURES}|/ ?10"
    rf"|(?:{_FAILURES}|(?<![a-z\d])1|%) ?/(?! ?{_NO_MEASURES}))| ?/(?! ?{_NO_MEASURES}))"
)

_NUMERALS = {
    numeral: 10**power
    for power, numerals in {1: "十십", 2: "百백", 3: "千천", 4: "万萬만", 8: "亿億억"}.items()
    for numeral in numerals
}
_EAST_ASIAN_TIME = re.compile(
    r"(?P<before>[每毎매/] ?)?(?P<digits>\d[\d,^e]{0,14})? ?"
    rf"(?P<numerals>[{''.join(_NUMERALS)}]{{0,3}})"
    r" ?[个個]?(?:(?P<hour>小[时時]|時間|시간|[时時](?!間|间)|h(?![a-z]))|年|년|연)"
    r"[間간]?(?P<after> ?(?:あたり|当た?り|につき|ごと|毎|당))?"
    r"(?P<rate> ?(?:故障率|失效率|고장률))?"
)
_EAST_ASIAN_WORDS = (
    (re.compile("菲特|フィット"), " fit "),
    (re.compile(r"[次件回个個회건](?= ?(?:/|per ))"), " failures "),
    (re.compile("[每毎](?:个|個|颗|顆|件)"), " per piece "),
    (re.compile("[1一]?[個개] ?(?:あたり|当た?り|당)"), " per piece "),
    (re.compile("[每毎]|あたり|当た?り|당(?![가-힣])(?<!해당)"), " per "),
)


def fit_per_unit(text: str) -> float | None:
    """How many FIT one of the unit in this text is; None if it names none that is known."""
    folded = _in_latin_letters(text)
    named = _NAMED.search(folded)
    for rate in _RATE.finditer(folded):
        if _has_a_number(rate) or (_is_a_unit(rate) and not (named and _is_doubtful(rate))):
            return _fit(rate)
    if named:
        return 1e3 if named[1] or named[2] else 1.0 if named[1] is not None else 1e9
    return None


def looks_like_a_unit(text: str) -> bool:
    """ "(per million km)" does. "(per piece)" and "(n/a if unused)" do not."""
    return _UNIT_LIKE.search(_in_latin_letters(text)) is not None


def _fit(rate: re.Match[str]) -> float:
    scale = rate["scale"] or rate["after"]
    failures = 10.0 ** int(scale) if scale else _SHARES.get(rate["share"], 1.0)
    amount = 10.0 ** int(rate["power"]) if rate["power"] else _AMOUNTS.get(rate["amount"], 1.0)
    amount = float(re.sub(r"\D", "", rate["digits"])) if rate["digits"] else amount
    return float(f"{failures * 1e9 / amount / _HOURS[rate['time'] or 'h']:.15g}")


def _has_a_number(rate: re.Match[str]) -> bool:
    """Or an amount in words, but not one letter: "/ga" and "per man" are no years."""
    is_spelled = rate["amount"] and (len(rate["amount"]) > 1 or _HOURS[rate["time"]] == 1)
    return bool(is_spelled) or any(rate[part] for part in ("scale", "after", "digits", "power"))


def _is_a_unit(rate: re.Match[str]) -> bool:
    time = rate["time"]
    if rate["amount"]:
        return time not in ("a", "an", "y")
    if rate["per"] != "/":
        is_article = time in ("a", "an") and (rate["per"], time) != ("par", "an")
        return not (is_article and re.match(r" ?\w", rate.string[rate.end() :]))
    before = _LAST_WORD.search(rate.string, 0, rate.start("per"))
    if rate["counted"] or rate["share"] or not before or _NAME_OF_A_RATE.fullmatch(before[1]):
        return True
    # Any rate's name may stand before "/h", but a lone letter is half of "S/H".
    return _HOURS[time] == 1 and len(before[1]) > 1 and before[1] != "km"


def _is_doubtful(rate: re.Match[str]) -> bool:
    return not (rate["counted"] or rate["share"]) and rate["time"] in ("a", "an", "y", "h")


def _in_latin_letters(text: str) -> str:
    folded = fold(text).replace("_", " ")
    if folded.isascii():
        return folded
    folded = _EAST_ASIAN_TIME.sub(_per_time, folded)
    for pattern, words in _EAST_ASIAN_WORDS:
        folded = pattern.sub(words, folded)
    return tidy(without_accents(folded))


def _per_time(time: re.Match[str]) -> str:
    """每百万小时, 100万時間あたり and 백만 시간당 all become "per 1000000 hours"."""
    if time[0].isascii() or not (time["before"] or time["after"] or time["rate"]):
        return time[0]
    # 年故障率 is per year, but 動作時故障率 is in operation, and 2020年故障率 of that year.
    is_marked = time["before"] or time["after"]
    if not is_marked and (time["hour"] or time["digits"] or time["numerals"]):
        return time[0]
    amount = time["digits"] or ""
    if time["numerals"]:
        count = int(amount) if amount.isdigit() else 0 if amount else 1
        amount = str(count * math.prod(_NUMERALS[numeral] for numeral in time["numerals"]))
    return f" per {amount} {'hours' if time['hour'] else 'years'} "
