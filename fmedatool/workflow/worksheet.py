"""From a list of functions to a functional failure worksheet."""

from collections.abc import Sequence
from pathlib import Path

from fmedatool.design.combinations import failures_of
from fmedatool.model.names import tidy
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.architecture.functions import read_functions
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.settings.reader import default_rules
from fmedatool.workflow.discovery import read_file
from fmedatool.workflow.outputs import replace_files
from fmedatool.writers.worksheet import write_worksheet


def create_worksheet(
    functions: Path, target: Path, combine: int, mirrors: Sequence[str], guide_words: Sequence[str]
) -> tuple[int, int]:
    """Returns how many rows it has, and how many it spares. It never overwrites."""
    try:
        data = read_file(functions)
    except OSError as error:
        raise InputError.unreadable(functions, error) from None
    if target.exists():
        raise InputError.at(Source(str(target)), "it exists already. Choose another name with -o.")
    rules = default_rules()
    names = read_functions(data, functions.name, Vocabulary(rules.headers))
    words = list(dict.fromkeys(filter(None, map(tidy, guide_words)))) or rules.words["guide_words"]
    failures = failures_of(names, words, combine, mirrors)
    replace_files({target: lambda path: write_worksheet(path, failures)})
    return len(failures), sum(len(own.mirror_images) for own in failures)
