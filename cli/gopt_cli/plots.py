"""Pictures. matplotlib is an extra, and slow to import."""

import importlib.util
import itertools
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import gopt
from gopt.files import explaining_errors
from gopt_cli.files import checked_suffix
from gopt_cli.summary import counted
from gopt_cli.terminal import printable

SUFFIXES = (".png", ".svg", ".pdf")
MOST_NUMBERED = 40  # regions
NOISE_SECONDS = 0.001  # shorter times count as this


def check_target(path: str, flag: str) -> None:
    checked_suffix(path, flag, SUFFIXES)
    if importlib.util.find_spec("matplotlib") is None:
        raise gopt.InputError(f"{flag} needs matplotlib: install gopt-solver with its extra [plot]")


def bounds_against_time(path: str, history: Sequence[gopt.Result]) -> None:
    """The gap has a panel of its own: on the scale of the first bounds, the last ones look equal."""
    figure, last = _figure(height=5.5), history[-1]
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    seconds = [each.seconds for each in history]
    for name in ("upper", "lower"):
        _steps(above, seconds, [getattr(each, name) for each in history], label=f"{name} bound")
    _steps(below, seconds, [each.gap or math.nan for each in history], color="grey")
    above.set(title=_plain(f"{last.model}: {last.status}"), ylabel="objective")
    if any(_is_drawn(end) for each in history for end in (each.lower, each.upper)):
        above.legend()
    else:
        _leave_empty(above, "no finite bound")
    below.set(xlabel="seconds", ylabel="relative gap", xlim=(0, 1.02 * last.seconds or 1))
    if any(0 < each.gap < math.inf for each in history):
        below.set_yscale("log")
    else:
        _leave_empty(below, "the gap is 0" if last.gap == 0 else "no finite gap")
    _save(figure, path)


def regions(path: str, result: gopt.Result) -> None:
    """Of two variables. A region is often far smaller than a pixel, so each has a mark too."""
    from matplotlib.collections import PolyCollection

    figure, found = _figure(height=6), result.regions or []
    axes = figure.subplots()
    boxes = [list(region["box"].values()) for region in found]
    view = [_view([end for box in boxes for end in box[axis]]) for axis in range(2)]

    def corners(box: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
        (left, right), (low, high) = (
            [min(max(end, a), b) for end in side] for side, (a, b) in zip(box, view, strict=True)
        )
        return [(left, low), (right, low), (right, high), (left, high)]

    pieces, outlines = (list(map(corners, each)) for each in (result.pieces or [], boxes))
    axes.add_collection(PolyCollection(pieces, color="lightsteelblue", linewidth=1.5, label="not ruled out"))
    axes.add_collection(
        PolyCollection(outlines, facecolor="none", edgecolor="C0", linewidth=0.8, label="region")
    )
    marks: dict[tuple[str, str], list[tuple[float, ...]]] = {}
    for number, (region, outline) in enumerate(zip(found, outlines, strict=True), 1):
        kind = ("exactly one solution", "oC2") if region["unique"] else ("point in a region", "DC1")
        at = tuple(region["x"].values()) if region["x"] else outline[2]
        marks.setdefault(kind if region["x"] else ("region with no point", "xC3"), []).append(at)
        if len(found) <= MOST_NUMBERED:
            axes.annotate(str(number), at, xytext=(5, 4), textcoords="offset points", fontsize=8)
    for (label, style), points in marks.items():
        axes.plot(*zip(*points, strict=True), style, markersize=5, label=label)
    across, up = map(_plain, found[0]["box"])
    title = f"{result.model}: {counted(len(found), 'region', 'regions')}, {result.status}"
    axes.set(title=_plain(title), xlabel=across, ylabel=up, xlim=view[0], ylim=view[1])
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    _save(figure, path)


def _view(ends: list[float]) -> tuple[float, float]:
    """Some way round the finite ends."""
    finite = [end for end in ends if abs(end) < 1e100] or [0.0]
    low, high = min(finite), max(finite)
    size = max(1.0, abs(low), abs(high))
    margin = 0.08 * (high - low) if high - low > 1e-6 * size else size
    return low - margin, high + margin


def performance_profile(path: str, runs: dict[str, list[float]]) -> None:
    """Dolan and Moré's: the share of models that each run solves within a factor of the fastest."""
    times = {label: [max(each, NOISE_SECONDS) for each in seconds] for label, seconds in runs.items()}
    fastest = [min(column) for column in zip(*times.values(), strict=True)]
    ratios = {
        label: sorted(each / best for each, best in zip(seconds, fastest, strict=True) if each < math.inf)
        for label, seconds in times.items()
    }
    edge = 2 * max((ratio for each in ratios.values() for ratio in each), default=1)
    figure = _figure(height=4.5)
    axes = figure.subplots()
    lines = []
    for each, style in zip(ratios.values(), itertools.cycle(("-", "--", "-.", ":"))):
        shares = [100 * count / len(fastest) for count in (*range(len(each) + 1), len(each))]
        lines += axes.step([1, *each, edge], shares, where="post", linestyle=style)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_title(f"Performance profile on {counted(len(fastest), 'model', 'models')}")
    axes.set(xlim=(1, edge), ylim=(0, 102))
    axes.set(xlabel="time, as a multiple of the fastest run's", ylabel="models solved (%)")
    axes.legend(lines, map(_plain, ratios), loc="lower right")
    _save(figure, path)


def _figure(height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure((7, height), dpi=150, layout="constrained")


def _steps(axes: Any, seconds: list[float], values: list[float], **style: str) -> None:
    shown = [value if _is_drawn(value) else math.nan for value in values]
    axes.step(seconds, shown, where="post", marker="o", markevery=[-1], **style)


def _is_drawn(value: float) -> bool:
    return abs(value) < 1e300  # matplotlib overflows beyond


def _leave_empty(axes: Any, reason: str) -> None:
    axes.set_yticks([])
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center", color="grey")


def _plain(text: str) -> str:
    return printable(text).replace("$", r"\$")  # or matplotlib would read it as mathematics


def _save(figure: Any, path: str) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    with explaining_errors(path), gopt.files.replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(file, format=Path(path).suffix[1:].lower())
