"""From a list of functions to a functional failure worksheet."""

from pathlib import Path

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.architecture.functions import read_functions
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.settings.reader import default_rules
from fmedatool.workflow.discovery import read_file
from fmedatool.workflow.outputs import replace_files
from fmedatool.writers.worksheet import write_worksheet


def create_worksheet(functions: Path, target: Path) -> None:
    """Never overwrites, since a worksheet is there to be filled in."""
    try:
        data = read_file(functions)
    except OSError as error:
        raise InputError.unreadable(functions, error) from None
    if target.exists():
        raise InputError.at(Source(str(target)), "it exists already. Choose another name with -o.")
    rules = default_rules()
    names = read_functions(data, functions.name, Vocabulary(rules.headers))
    replace_files({target: lambda path: write_worksheet(path, names, rules.words["guide_words"])})
