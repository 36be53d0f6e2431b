"""A result with a switch off must not pass for that of the whole design."""

from fmedatool.analysis.switchboard import Switchboard
from fmedatool.model.findings import Findings
from fmedatool.model.names import listed
from fmedatool.model.problems import InputError
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Settings

SWITCHED_OFF = Rule(
    "switched-off",
    summary="fmeda.toml switches a mechanism or a block off.",
    why="The figures are then not those of the input. Without a block they may well look better.",
    file="fmeda.toml",
    bad="[blocks.Driver]\nenabled = false",
    good="",
)


def check_switches(board: Switchboard, settings: Settings, findings: Findings) -> None:
    lost = [own.name for own in board.mechanisms if own.is_on and not own.counts]
    with_them = f" Also lost, for want of their hardware: {listed(lost)}." if lost else ""
    for switch in (own for own in settings.switched_off if own in board.applied):
        is_block = switch in settings.block_switches
        effect = "Its faults count for no goal." if is_block else "No row takes credit for it."
        findings.add(
            SWITCHED_OFF,
            switch.source,
            f'"{switch.name}" is switched off. {effect}{with_them * is_block} If the design does '
            "have it, switch it on again.",
            subject=switch.name,
        )


def refuse_switches(settings: Settings) -> None:
    """For the commands that work on the design as its files give it."""
    for switch in settings.switched_off:
        raise InputError.at(
            switch.source,
            f'"{switch.name}" is switched off, but this command works on the whole design. '
            "Switch it on again.",
        )
