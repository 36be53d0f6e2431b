"""One block and its mechanisms, alone or with one parameter swept."""

from dataclasses import dataclass, replace
from pathlib import Path

from fmedatool.analysis.markov import GuardedBlock, compared
from fmedatool.model.names import did_you_mean
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.workflow.outputs import replace_files

PARAMETERS = {
    "block-fit": "FIT of the block",
    "first-fit": "FIT of the first-order mechanism",
    "second-fit": "FIT of the second-order mechanism",
    "dc1": "Coverage of the block (DC1)",
    "dc2": "Coverage of the mechanism (DC2)",
    "test-interval": "Hours between tests",
    "repair-time": "Hours to repair",
    "time": "Lifetime in hours",
}
_BARE = GuardedBlock(0.0, 0.0, 0.0, 0.0, 0.0, None, None, 0.0)
_OF_THE_TEST = ("second-fit", "dc2", "test-interval")
_POINTS, _MOST_POINTS = 11, 1000
_WIDE_RANGE = 100


@dataclass(frozen=True, slots=True)
class Sweep:
    parameter: str
    is_logarithmic: bool
    points: dict[float, dict[str, float]]


def parameter_value(name: str, text: str) -> float:
    number = parse_number(text.removesuffix("%"))
    if name.startswith("dc"):
        if number is not None and 0 <= number <= 100:
            return number / 100 if number > 1 or text.endswith("%") else number
        expected = "a share such as 0.9, 90 or 90%"
    elif name.endswith("fit"):
        if number is not None and 0 <= number <= 1e12:
            return number
        expected = "a rate in FIT, such as 100"
    elif number is not None and 1e-9 <= number <= 1e9:
        return number
    else:
        expected = "a number of hours from 1e-9 to 1e9"
    raise InputError.at(Source(f"--{name}"), f'it is "{text}"; expected {expected}.')


def guarded_block(given: dict[str, str | None], *, inhibits: bool) -> GuardedBlock:
    values = {
        name.replace("-", "_"): parameter_value(name, text)
        for name, text in given.items()
        if text is not None
    }
    return replace(_BARE, **values, inhibits=inhibits)


def sweep(case: GuardedBlock, text: str) -> Sweep:
    """`text` is NAME=FROM:TO or NAME=FROM:TO:POINTS. A wide range is stepped by equal factors."""
    name, _, rest = text.partition("=")
    ends = rest.split(":")
    if name not in PARAMETERS:
        hint = did_you_mean(name, PARAMETERS) or f" They are: {', '.join(PARAMETERS)}."
        raise InputError.at(Source("--sweep"), f'"{name}" is no parameter.{hint}')
    if name in _OF_THE_TEST and case.test_interval is None:
        message = f"{name} is of a test, which needs --second-fit, --dc2 and --test-interval."
        raise InputError.at(Source("--sweep"), message)
    count = parse_number(ends[2]) if len(ends) == 3 else _POINTS
    if len(ends) not in (2, 3) or count is None or not 2 <= count <= _MOST_POINTS:
        message = (
            f"expected {name}=FROM:TO or {name}=FROM:TO:POINTS, with 2 to {_MOST_POINTS} points."
        )
        raise InputError.at(Source("--sweep"), message)
    low, high = sorted(parameter_value(name, end) for end in ends[:2])
    is_logarithmic = low > 0 and high / low >= _WIDE_RANGE
    shares = [step / (int(count) - 1) for step in range(int(count))]
    values = [low * (high / low) ** s if is_logarithmic else low + (high - low) * s for s in shares]
    values = [float(f"{value:.12g}") for value in values]
    changed = [replace(case, **{name.replace("-", "_"): value}) for value in values]  # type: ignore[arg-type]
    return Sweep(name, is_logarithmic, dict(zip(values, map(compared, changed), strict=True)))


def plot_sweep(result: Sweep, path: Path) -> None:
    from fmedatool.writers.plots import sweep_plot

    label = PARAMETERS[result.parameter]
    data = sweep_plot(result.points, label, path, is_logarithmic=result.is_logarithmic)
    replace_files({path: lambda target: target.write_bytes(data)})
