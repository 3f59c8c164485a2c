"""What a solve proves."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypedDict

from gopt.display import as_html, as_text

SCHEMA = 1

Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "cutoff",
    "time_limit",
    "box_limit",
    "memory_limit",
    "precision_limit",
    "interrupted",
    "heuristic",
]


class RegionFields(TypedDict):
    box: dict[str, list[float]]  # [low, high] by name
    x: dict[str, float] | None  # feasible, and within the gap
    unique: bool  # the box is proved to hold exactly one solution of a model without an objective


class ConstraintDetails(TypedDict):
    value: float | None  # None: undefined at x
    active: bool
    multiplier: float | None  # an estimate of how fast the optimum grows with the constraint's sides


class ConflictNotes(TypedDict):
    """What else the proof of a conflict uses, by name."""

    bounds: list[str]
    integers: list[str]
    domains: list[str]
    minimal: bool  # without any one of its constraints, the rest has a point


_DETAILS = ("constraints", "defined", "conflict", "conflict_notes")


@dataclass(frozen=True, kw_only=True)
class Result:
    """The optimum lies in [lower, upper].

    The bound on the side of the point `x` is a theorem only if `feasibility` is "proved".
    Both bounds of an infeasible model are +inf, or -inf when maximising.
    """

    model: str
    sense: Literal["minimize", "maximize"]
    status: Status
    certified: bool = True
    lower: float
    upper: float
    gap: float  # (upper - lower) / max(1, |value at x|); inf without two finite bounds
    feasibility: Literal["proved", "tolerance"] | None
    max_violation: float | None
    x: dict[str, float] | None
    boxes: int
    seconds: float
    hint: str | None = None  # why the gap is open or how near feasible the model is, and what to try
    cutoff: float | None = None  # the one that was given, if that is the status
    regions: list[RegionFields] | None = None  # with `all`: disjoint boxes that hold every optimum
    # With `all` and two variables: smaller boxes that hold every optimum too, for a picture. Not in the JSON.
    pieces: list[list[list[float]]] | None = None
    # These four are None unless details were asked for.
    constraints: dict[str, ConstraintDetails] | None = None
    defined: dict[str, float | None] | None = None
    conflict: list[str] | None = None
    conflict_notes: ConflictNotes | None = None

    @classmethod
    def nothing_known(cls, model: str, sense: Any = None) -> "Result":
        """Of being interrupted before the search has reported anything, or before the model is read."""
        return cls(
            model=model,
            sense=sense,
            status="interrupted",
            lower=-math.inf,
            upper=math.inf,
            gap=math.inf,
            feasibility=None,
            max_violation=None,
            x=None,
            boxes=0,
            seconds=0.0,
        )

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result: None stands for every number that is not finite."""
        fields = {"schema": SCHEMA} | asdict(replace(self, pieces=None))
        left_out = ["pieces", *(_DETAILS if self.constraints is None else ())]
        left_out += [name for name in ("cutoff", "regions") if fields[name] is None]
        return _finite({name: value for name, value in fields.items() if name not in left_out})


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
