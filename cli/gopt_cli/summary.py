"""A result in words."""

import math
import textwrap

import gopt
from gopt_cli.digits import outward
from gopt_cli.terminal import printable

MOST_VARIABLES = 50
HINT_WIDTH = 88
CONTINUED = "\n" + " " * 11  # under the text of a fact
FEW_DIGITS = 1e-3  # a relative width that leaves about three

_HEADLINES = {
    "optimal": "optimal",
    "infeasible": "infeasible (proved: no point satisfies the model)",
    "unbounded": "unbounded (proved: the objective improves without end)",
    "cutoff": "cutoff (no point is better than the cutoff; a worse one may or may not exist)",
    "memory_limit": "stopped at the memory cap (boxes were dropped, so the gap is wider than asked)",
    "heuristic": "heuristic (the point may not be the best; the far bound is only what intervals give)",
    "time_limit": "stopped at the time limit",
    "box_limit": "stopped at the box limit",
    "precision_limit": "stopped at the precision limit (splitting boxes cannot narrow the gap further)",
    "interrupted": "interrupted",
}


def summary(result: gopt.Result, relax: float | None = None, gap: float | None = None) -> str:
    text = report(printable(result.model), result, relax, gap)
    if result.status == "infeasible" and result.constraints is None:
        text += CONTINUED if result.hint else "\n  hint     "
        text += "--details looks for a few constraints that conflict."
    sections = [[text], _coordinates(result.x) if result.x else []]
    if result.regions:
        from gopt_cli import regions

        sections = [[text], regions.listing(result.regions)]
    if result.constraints is not None:
        from gopt_cli import details

        sections += details.sections(result)
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def report(title: str, result: gopt.Result, relax: float | None, gap: float | None) -> str:
    """All of the summary but the point's coordinates."""
    facts = {}
    if relax:
        facts["model"] = f"every constraint widened by {relax!r}"
    has_no_objective = any(region["unique"] for region in result.regions or [])
    if result.status != "infeasible" and not has_no_objective:
        facts[_optimum(result)] = "in [{}, {}]".format(*outward(result.lower, result.upper))
        if math.isfinite(result.gap):
            facts["gap"] = f"{result.gap:.2g}"
        if _has_few_digits(result, gap):
            facts["note"] = (
                "the absolute gap ended the search, so few digits are known; lower --abs-gap for more"
            )
        facts["point"] = _standing_of_point(result)
    if result.regions:
        facts["regions"] = _count_of_regions([region["unique"] for region in result.regions])
    if not result.certified:
        facts["caution"] = "not certified: this arithmetic ignores rounding errors"
    facts["search"] = f"{counted(result.boxes, 'box', 'boxes')} in {result.seconds:.3f} s"
    if result.hint:
        facts["hint"] = CONTINUED.join(
            textwrap.wrap(printable(result.hint), HINT_WIDTH, break_on_hyphens=False)
        )

    lines = [f"{title}: {_HEADLINES[result.status]}"]
    if result.feasibility == "tolerance":
        lines[0] += ", at a point that is feasible only within the tolerance"
    lines += [f"  {label:<8} {text}" for label, text in facts.items()]
    return "\n".join(lines)


def progress_line(result: gopt.Result) -> str:
    if not result.boxes:
        return "starting..."
    lower, upper = outward(result.lower, result.upper, most_digits=10)
    return f"{result.seconds:.0f} s  {result.boxes:,} boxes  gap {result.gap:.1e}  [{lower}, {upper}]"


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def _optimum(result: gopt.Result) -> str:
    return {"minimize": "minimum", "maximize": "maximum"}.get(result.sense, "optimum")


def _count_of_regions(are_unique: list[bool]) -> str:
    if all(are_unique):
        return f"{len(are_unique):,}, with exactly one solution each; there is no other solution"
    if any(are_unique):
        return f"{len(are_unique):,}, with every solution inside; exactly one in {sum(are_unique):,} of them"
    return f"{len(are_unique):,}, with every optimal point inside"


def _has_few_digits(result: gopt.Result, gap: float | None) -> bool:
    """Because the absolute gap was met, and the relative one was not."""
    size = max(abs(result.lower), abs(result.upper))
    return result.status == "optimal" and result.upper - result.lower > max(FEW_DIGITS, gap or 0.0) * size


def _standing_of_point(result: gopt.Result) -> str:
    if result.feasibility is None:
        return "none found"
    if result.feasibility == "proved":
        return "proved feasible"
    proved, unproved = ("lower", "upper") if result.sense == "minimize" else ("upper", "lower")
    return (
        f"feasible only within the tolerance (largest violation {result.max_violation:.2g}):"
        f"{CONTINUED}the {proved} bound is proved, but the {unproved} bound is not"
    )


def _coordinates(point: dict[str, float]) -> list[str]:
    shown = [(printable(name), value) for name, value in list(point.items())[:MOST_VARIABLES]]
    width = max(len(name) for name, _ in shown)
    lines = [f"  {name:<{width}} = {repr(value + 0.0).removesuffix('.0')}" for name, value in shown]
    if len(point) > len(shown):
        lines.append(f"  ... and {len(point) - len(shown):,} more, which --json prints")
    return lines
