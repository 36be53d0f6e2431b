"""A mode's effects in words, for the workbook and the report alike."""

from fmedatool.model.results import Effect, ModeEffects


def partners(effect: Effect) -> list[str]:
    shown = [" and ".join(names) for names in effect.partners]
    return [*shown, *["others"] * effect.has_more_partners]


def flags(line: ModeEffects, effect: Effect) -> list[str]:
    several = [f"causes {len(line.causes_alone)} hazards"] * (
        line.causes_several and effect.is_direct
    )
    return [*several, *effect.common_cause]
