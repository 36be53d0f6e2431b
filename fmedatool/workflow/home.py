"""A project, and the settings files in which what is decided about it is recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fmedatool.model.problems import InputError, Problems
from fmedatool.readers.grids.text import decode
from fmedatool.readers.settings.toml_file import parse_toml
from fmedatool.workflow.discovery import ProjectFiles, read_file
from fmedatool.workflow.outputs import replace_files

Texts = Mapping[Path, str]
"""The new content of some settings files."""


@dataclass(frozen=True, slots=True)
class Home:
    """Outside a drop folder, the three files are as a rule one and the same."""

    files: ProjectFiles
    decisions: Path
    """For matches and waivers."""
    answers: Path
    templates: Path
    """For the answers that hold for every sheet with the same header."""

    def text(self, path: Path, texts: Texts) -> str:
        """As it will be with `texts`. A file that is no valid TOML cannot be added to."""
        if path in texts:
            return texts[path]
        name = self.files.name_of(path)
        try:
            text = decode(read_file(path), name)[0] if path.exists() else ""
        except OSError as error:
            raise InputError.unreadable(path, error) from None
        parse_toml(text, name, Problems())
        return text

    def files_with(self, texts: Texts) -> ProjectFiles:
        """As the next run will find them."""
        contents, nearby = dict(self.files.contents), dict(self.files.nearby)
        for path, text in texts.items():
            name = self.files.name_of(path)
            is_own = name in contents or (path == self.decisions and name not in nearby)
            (contents if is_own else nearby)[name] = text.encode()
        return replace(self.files, contents=contents, nearby=nearby)

    def save(self, texts: Texts) -> None:
        changed = {path: text for path, text in texts.items() if text != self.text(path, {})}
        replace_files({path: partial(_write, text) for path, text in changed.items()})


def _write(text: str, path: Path) -> None:
    path.write_bytes(text.encode())
