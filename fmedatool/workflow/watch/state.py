"""What the watcher remembers between starts. Losing it only means that the work is done again."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from fmedatool.model.outcome import Outcome
from fmedatool.version import __version__
from fmedatool.workflow.outputs import RESULTS, replace_files

INDEX, STATE = "index.html", ".fmedatool-watch.json"


@dataclass(slots=True)
class State:
    inbox: Path | None = None
    outcomes: dict[str, Outcome] = field(default_factory=dict)


def load_state(output: Path) -> State:
    try:
        stored = json.loads((output / STATE).read_text(encoding="utf-8"))
        outcomes = {name: Outcome(**own) for name, own in stored["projects"].items()}
        if stored["version"] != __version__:
            outcomes = {name: Outcome() for name in outcomes}
        return State(
            (output / stored["inbox"]).resolve(),
            {n: own for n, own in outcomes.items() if Path(n).name == n != ".."},
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        # Whatever was reported on must still be redone or withdrawn.
        reported = output.glob(f"*/{RESULTS}") if (output / INDEX).is_file() else ()
        return State(outcomes={path.parent.name: Outcome() for path in reported})


def reports_in(folder: Path) -> Path | None:
    """If this is an inbox that holds its own reports, their folder."""
    with suppress(OSError):
        for output in sorted(state.parent for state in folder.glob(f"*/{STATE}")):
            if load_state(output).inbox == folder.resolve():
                return output
    return None


def save_state(output: Path, inbox: Path, outcomes: dict[str, Outcome]) -> None:
    # Relative where it can be, so that it still holds when a share is mounted elsewhere.
    levels = len(output.relative_to(inbox).parts) if output.is_relative_to(inbox) else None
    stored = {
        "version": __version__,
        "inbox": str(inbox) if levels is None else "/".join([".."] * levels),
        "projects": {name: asdict(outcome) for name, outcome in outcomes.items()},
    }
    replace_files(
        {output / STATE: lambda path: path.write_text(json.dumps(stored), encoding="utf-8")}
    )
