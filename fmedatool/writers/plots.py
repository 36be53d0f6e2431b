"""Plots, as the bytes of a PNG, SVG or PDF file."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fmedatool.model.front import Front
from fmedatool.model.names import counted
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_LINES = ("--", "-.", ":", (0, (5, 1)))


def sweep_plot(
    points: Mapping[float, Mapping[str, float]], label: str, path: Path, *, is_logarithmic: bool
) -> bytes:
    figure, axes = _new_figure()
    reference, *patterns = next(iter(points.values()))
    axes.plot(
        list(points),
        [p[reference] for p in points.values()],
        "k-",
        linewidth=2.5,
        label="Markov model",
    )
    for pattern, line in zip(patterns, _LINES, strict=True):
        axes.plot(
            list(points), [p[pattern] for p in points.values()], linestyle=line, label=pattern
        )
    values = [value for point in points.values() for value in point.values()]
    axes.set_xscale("log" if is_logarithmic else "linear")
    axes.set_yscale("log" if min(values) > 0 and max(values) > 20 * min(values) else "linear")
    axes.set(xlabel=label, ylabel="Probability of violation over the lifetime")
    axes.legend()
    return _saved(figure, path)


def front_plot(front: Front, path: Path) -> bytes:
    figure, axes = _new_figure()
    costs, risks = [own.cost for own in front.designs], [own.risk for own in front.designs]
    if front.designs[0].weight is None:
        axes.plot(
            costs, risks, ".-", color="#1F3864", drawstyle="steps-post", linewidth=0.8, markersize=4
        )
    else:
        dots = axes.scatter(costs, risks, c=[own.weight for own in front.designs], s=12)
        figure.colorbar(dots, label="Weight")
    axes.set_yscale("log" if min(risks) > 0 and max(risks) > 20 * min(risks) else "linear")
    title = f"{counted(len(costs), 'design')} ({front.quality})"
    axes.set(xlabel="Cost", ylabel=f"Risk at {front.hours:,g} hours", title=title)
    return _saved(figure, path)


def _new_figure() -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.add_subplot()
    axes.grid(color="#E0E0E0")
    return figure, axes


def _saved(figure: Any, path: Path) -> bytes:
    import matplotlib

    kind = path.suffix.lower().lstrip(".")
    if kind not in _NO_DATES:
        raise InputError.at(Source(str(path)), "a plot's name must end in .png, .svg or .pdf.")
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "fmedatool"}):
        figure.savefig(stream, format=kind, dpi=130, metadata=_NO_DATES[kind])
    return stream.getvalue()
