"""What became of one model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import gopt
from gopt_cli.exit_codes import CONCLUSIVE_STATUSES
from gopt_cli.interruption import nothing_known

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Failure:
    status: Literal["unreadable", "crashed"]  # a fault of the file, or one of ours
    message: str


def attempt(work: Callable[..., Outcome], *arguments: Any, **keywords: Any) -> Outcome | Failure:
    """One model's failure costs only its own row."""
    try:
        return work(*arguments, **keywords)
    except gopt.InputError as error:
        return Failure("unreadable", str(error))
    except Exception as error:
        return Failure("crashed", f"{type(error).__name__}: {error}")


@dataclass(frozen=True)
class Row:
    path: str
    outcome: gopt.Result | Failure
    wrong: bool | None = None  # None: not judged
    location: str | None = None  # the model's path from the folder of the file of results
    digest: str | None = None  # of the model's files
    options: dict[str, Any] | None = None  # None: not recorded
    others: dict[str, Any] = field(default_factory=dict)  # fields that a user or a later gopt added

    @property
    def is_finished(self) -> bool:
        return self.outcome.status not in ("interrupted", "unreadable", "crashed")

    @property
    def is_solved(self) -> bool:
        return self.outcome.status in CONCLUSIVE_STATUSES and not self.wrong

    @property
    def is_proved(self) -> bool:
        """Solved, with a conclusion that is a theorem. In rows of early releases, "unbounded" is not one."""
        match self.outcome:
            case gopt.Result(status="infeasible") | gopt.Result(status="optimal", feasibility="proved"):
                return self.is_solved and self.outcome.certified
        return False

    def to_dict(self) -> dict[str, Any]:
        """The JSON result and a few more fields. All rows of a run have the same ones."""
        if isinstance(self.outcome, Failure):
            unknown = dict.fromkeys(["certified", "boxes", "seconds"])
            fields = nothing_known(self.path).to_dict() | unknown | {"status": self.outcome.status}
            error = self.outcome.message
        else:
            fields, error = self.outcome.to_dict(), None
        fields |= {"path": self.path, "wrong": self.wrong, "error": error}
        return (
            fields | {"location": self.location, "digest": self.digest, "options": self.options} | self.others
        )
