"""A few of an infeasible model's requirements that are infeasible by themselves.

The list starts as the whole model, and is only ever replaced by one that a trial proves infeasible.
So it is a conflict wherever the budget, the time limit or Ctrl-C ends the work.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from gopt.api.explanations.linear_core import linear_core
from gopt.api.explanations.requirements import Kind, Requirement, requirements_of, without_bystanders
from gopt.api.explanations.trials import Trials, Verdict
from gopt.model.model import Model
from gopt.result import ConflictNotes

Trial = Callable[[list[Requirement]], Verdict]


class Conflict(NamedTuple):
    constraints: list[str]
    notes: ConflictNotes


def find_conflict(model: Model, trials: Trials, is_proved: bool) -> Conflict | None:
    """`is_proved` says that the whole model is known to be infeasible. None if that stays unknown."""
    shortlist = _Shortlist(model, trials)
    # Two quick ways to a short list go first, since a search of a large model is slow to set up.
    core = None if trials.is_over else linear_core(model, shortlist.kept, trials.seconds_left)
    if core is not None and shortlist.try_only(core, trials.by_search) is Verdict.INFEASIBLE:
        is_proved = True
    if trials.by_propagation(shortlist.kept) is Verdict.INFEASIBLE:
        shortlist.thin_out(Kind.DOMAIN, trials.by_propagation)
        shortlist.thin_out(Kind.CONSTRAINT, trials.by_propagation)
    elif not is_proved and trials.by_search(shortlist.kept) is not Verdict.INFEASIBLE:
        return None
    for kind in Kind:
        shortlist.thin_out(kind, trials.by_search)

    notes = ConflictNotes(
        bounds=shortlist.names(Kind.BOUNDS),
        integers=shortlist.names(Kind.INTEGER),
        domains=shortlist.names(Kind.DOMAIN),
        minimal=shortlist.needed.issuperset(shortlist.of_kind(Kind.CONSTRAINT)),
    )
    return Conflict(shortlist.names(Kind.CONSTRAINT), notes)


class _Shortlist:
    def __init__(self, model: Model, trials: Trials) -> None:
        self._model, self._trials = model, trials
        self.kept = without_bystanders(model, requirements_of(model))
        self.needed: set[Requirement] = set()  # without any one of these, the rest has a point

    def of_kind(self, kind: Kind) -> list[Requirement]:
        return [each for each in self.kept if each.kind is kind]

    def names(self, kind: Kind) -> list[str]:
        return list(dict.fromkeys(each.name for each in self.of_kind(kind)))

    def try_only(self, asked: list[Requirement], trial: Trial) -> Verdict:
        asked = without_bystanders(self._model, asked)
        if (verdict := trial(asked)) is Verdict.INFEASIBLE:
            self.kept = asked
        return verdict

    def thin_out(self, kind: Kind, trial: Trial) -> None:
        """Tries to drop them all, then each half, and so on: about 2 k log(n / k) trials keep k of n."""
        groups = deque([self.of_kind(kind)])
        while groups and groups[0] and not self._trials.is_over:
            group = groups.popleft()
            dropped = set(group)
            verdict = self.try_only([each for each in self.kept if each not in dropped], trial)
            if verdict is not Verdict.INFEASIBLE and len(group) > 1:
                groups += group[len(group) // 2 :], group[: len(group) // 2]
            elif verdict is Verdict.FEASIBLE:
                self.needed |= dropped
