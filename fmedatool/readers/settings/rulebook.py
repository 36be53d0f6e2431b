"""The shipped rules, with a project's `[rules]` section laid over them."""

import tomllib
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cache
from typing import Any

from fmedatool.model.findings import SEVERITIES, UNWAIVABLE
from fmedatool.model.names import fold
from fmedatool.model.settings import Rules, Targets
from fmedatool.readers.settings.toml_file import Section
from fmedatool.shipped import shipped_folder

TARGET_KEYS = ("spfm", "lfm", "pmhf_fit")
LANGUAGES = ("chinese", "japanese", "korean", "spanish", "italian")


@cache
def shipped_rules(name: str) -> dict[str, Any]:
    return tomllib.loads((shipped_folder("rules") / f"{name}.toml").read_text(encoding="utf-8"))


def read_rules(changes: Section) -> Rules:
    changes.allow(("severities", "targets", "thresholds", "words", "headers", "classes"))
    return Rules(
        severities=_severities(changes.section("severities")),
        targets=_targets(changes.section("targets")),
        thresholds=_thresholds(changes.section("thresholds")),
        words=_words(changes.section("words")),
        headers=_headers(changes.section("headers")),
        classes=_classes(changes.section("classes")),
        changed=tuple(_flattened(changes.values, "rules")),
    )


def read_targets(section: Section) -> Targets:
    return Targets(section.share("spfm"), section.share("lfm"), section.number("pmhf_fit"))


def _severities(changes: Section) -> dict[str, str]:
    shipped = shipped_rules("severities")
    changes.allow(shipped.keys() - UNWAIVABLE.keys())
    return {rule: changes.choice(rule, SEVERITIES) or usual for rule, usual in shipped.items()}


def _targets(changes: Section) -> dict[str, Targets]:
    shipped = shipped_rules("targets")
    changes.allow(shipped)
    targets = {}
    for asil, usual in shipped.items():
        section = changes.section(asil)
        section.allow(TARGET_KEYS)
        own = {key: v for key, v in asdict(read_targets(section)).items() if v is not None}
        targets[asil] = replace(Targets(**{key: float(v) for key, v in usual.items()}), **own)
    return targets


def _thresholds(changes: Section) -> dict[str, float]:
    shipped = shipped_rules("thresholds")
    changes.allow(shipped)
    thresholds = {}
    for key, usual in shipped.items():
        is_share = key in (
            "rate_mismatch",
            "close_match",
            "review_coverage",
            "review_pmhf_share",
            "pattern_optimism",
        )
        own = changes.share(key) if is_share else changes.number(key, zero=True)
        thresholds[key] = usual if own is None else own
    return thresholds


def _words(changes: Section) -> dict[str, Any]:
    shipped = shipped_rules("words")
    changes.allow(shipped)
    words: dict[str, Any] = {
        key: [fold(word) for word in usual + _translated(key) + _word_list(changes, key)]
        for key, usual in shipped.items()
        if key != "opposites"
    }
    groups = changes.values.get("opposites", [])
    if not isinstance(groups, list) or not all(map(_is_word_list, groups)):
        changes.refuse("opposites", 'a list of groups, such as [["wet", "dry"]]')
        groups = []
    return words | {"opposites": shipped["opposites"] + groups}


def _translated(key: str) -> list[str]:
    return [word for name in LANGUAGES for word in _language(name)["words"].get(key, [])]


def _language(name: str) -> dict[str, Any]:
    return shipped_rules(f"languages/{name}")


def _headers(changes: Section) -> dict[str, Any]:
    shipped = shipped_rules("headers")
    changes.allow(("concepts",))
    added = changes.section("concepts")
    added.allow(shipped["concepts"])
    concepts = {key: usual + _word_list(added, key) for key, usual in shipped["concepts"].items()}
    # Kept apart, because a word such as "nombre" means one thing in French and another in Spanish.
    languages = {name: _language(name)["concepts"] for name in LANGUAGES}
    return shipped | {"concepts": concepts, "languages": languages}


def _classes(changes: Section) -> dict[str, Any]:
    shipped = shipped_rules("classes")
    changes.allow(shipped)
    classes = {"class_1_fit": changes.number("class_1_fit") or shipped["class_1_fit"]}
    for asil in shipped.keys() - classes.keys():
        section = changes.section(asil)
        section.allow(shipped[asil])
        own = classes[asil] = dict(shipped[asil])
        if (below := section.share("judge_latent_below")) is not None:
            own["judge_latent_below"] = below
        for key in section.values.keys() & {"single_point", "residual", "dual_point"}:
            if _is_class_table(section.values[key]):
                own[key] = sorted(section.values[key], reverse=True)
            else:
                section.refuse(key, "entries such as [[0.9, 2, 2], [0, 0, 1]], one of them from 0")
    return classes


def _is_class_table(value: object) -> bool:
    return (
        isinstance(value, list)
        and all(isinstance(entry, list) and len(entry) == 3 for entry in value)
        and all(type(n) in (int, float) and 0 <= n < 100 for entry in value for n in entry)
        and any(entry[0] == 0 for entry in value)
    )


def _word_list(section: Section, key: str) -> list[str]:
    words = section.values.get(key, [])
    if _is_word_list(words):
        return list(words)
    section.refuse(key, 'a list of words, such as ["one", "two"]')
    return []


def _is_word_list(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(w, str) and fold(w) for w in value)


def _flattened(values: dict[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}.{key}")
        else:
            yield f"{prefix}.{key}", str(value)
