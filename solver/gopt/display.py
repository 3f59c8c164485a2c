"""A result in words: at Python's prompt, in a notebook, and in messages.

A bound is shown as the double that it is, so that what is read back is the same number.
"""

import html
import math
from typing import Any

MOST_VARIABLES = 20

Result = Any  # gopt.Result, whose methods call these functions

_ENDINGS = {
    "optimal": "The gap is closed.",
    "infeasible": "It is proved that no point is feasible.",
    "unbounded": "It is proved that the objective improves without end.",
    "cutoff": "It is proved that no point is better than the cutoff.",
    "time_limit": "Stopped at the time limit.",
    "box_limit": "Stopped at the box limit.",
    "memory_limit": "Stopped at the memory cap.",
    "precision_limit": "Splitting boxes cannot narrow the gap any further.",
    "interrupted": "Interrupted.",
    "heuristic": "The method has ended with the gap open.",
}


def headline(result: Result) -> str:
    """How the solve ended, and what is known."""
    ending = _ENDINGS[result.status]
    if result.status == "infeasible":
        return ending
    sentences = [ending, f"The {_optimum(result)} is {_bounds(result)}."]
    if result.feasibility == "tolerance":
        sentences.append(f"The point is {_standing(result)}.")
    return " ".join(sentences if result.certified else [*sentences, "Rounding errors were ignored."])


def as_text(result: Result) -> str:
    rows = [(_printable(label), _printable(text)) for label, text in _rows(result)]
    width = max(len(label) for label, _ in rows)
    lines = [f"  {label:<{width}}  {text}" for label, text in rows]
    return "\n".join([f"gopt.Result of {_printable(result.model)}: {_verdict(result)}", *lines])


def as_html(result: Result) -> str:
    cell = '<{0} style="text-align: left">{1}</{0}>'.format
    rows = [
        f"<tr>{cell('th', html.escape(_printable(label)))}{cell('td', html.escape(_printable(text)))}</tr>"
        for label, text in [(result.model, _verdict(result)), *_rows(result)]
    ]
    return f"<table>{''.join(rows)}</table>"


def _verdict(result: Result) -> str:
    is_tolerance = result.feasibility == "tolerance"
    return (
        f"{result.status}, at a point that is feasible only within the tolerance"
        if is_tolerance
        else result.status
    )


def _rows(result: Result) -> list[tuple[str, str]]:
    rows = []
    if result.status != "infeasible":
        rows.append((_optimum(result), _bounds(result)))
        if math.isfinite(result.gap):
            rows.append(("gap", f"{result.gap:.2g}"))
        rows.append(("point", _standing(result)))
    if not result.certified:
        rows.append(("caution", "not certified: this arithmetic ignores rounding errors"))
    rows.append(
        ("search", f"{result.boxes:,} {'box' if result.boxes == 1 else 'boxes'} in {result.seconds:.3f} s")
    )
    if result.regions:
        unique = sum(region["unique"] for region in result.regions)
        proved = f", {unique:,} with exactly one solution" if unique else ""
        rows.append(("regions", f"{len(result.regions):,} in .regions{proved}"))
    if result.hint:
        rows.append(("hint", result.hint))
    if result.conflict:
        rows.append(("conflict", ", ".join(result.conflict)))
    point = list((result.x or {}).items())
    rows += [(name, repr(value)) for name, value in point[:MOST_VARIABLES]]
    if len(point) > MOST_VARIABLES:
        rows.append(("...", f"and {len(point) - MOST_VARIABLES:,} more in .x"))
    return rows


def _optimum(result: Result) -> str:
    return {"minimize": "minimum", "maximize": "maximum"}.get(result.sense, "optimum")


def _bounds(result: Result) -> str:
    return f"in [{result.lower!r}, {result.upper!r}]"


def _standing(result: Result) -> str:
    if result.feasibility is None:
        return "none found"
    if result.feasibility == "proved":
        return "proved feasible"
    unproved = "upper" if result.sense == "minimize" else "lower"
    return f"feasible only within the tolerance, so the {unproved} bound is not proved"


def _printable(text: str) -> str:
    """A name comes from a file, and may hold control characters."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
