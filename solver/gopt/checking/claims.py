"""The claims of a result, tested one by one.

A claim fails only if it is refuted, and counts as verified only if it is proved. The rest are named.
"""

import math
import os
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gopt.checking.intervals import BITS, from_end
from gopt.checking.neighbourhood import Behaviour, Refutation, behaviour, box_around
from gopt.checking.proof.replay import Proved, replay
from gopt.checking.proof.text import Refusal
from gopt.model.model import Bound, Model
from gopt.options import Options
from gopt.readers.source import quoted
from gopt.result import Result

# Distances from x, as shares of max(1, |x|):
PROOF_REACH = 1e-6  # the engine's proofs use no wider box
ROUNDING_REACH = 1e-13  # a variable that presolve removed is computed back in doubles

LAST_DIGITS = 1 + 1e-12  # a factor that forgives the rounding of a reported figure
MAY_OVERFLOW = 1e20


class Audit:
    """Everything here minimises: `far` is the bound that the search proves, and `near` that of the point."""

    def __init__(self, model: Model, result: Result, options: Options) -> None:
        self._model, self._result, self._options = model, result, options
        self._far, self._near = result.lower, result.upper
        self._far_name, self._near_name = "lower", "upper"
        if model.maximize:
            self._far, self._near = -result.upper, -result.lower
            self._far_name, self._near_name = "upper", "lower"
        self._failed: list[str] = []
        self._verified: list[str] = []
        self._not_verified: list[str] = []

    def report(self, progress: Callable[[float], None]) -> dict[str, Any]:
        self._check_fields()
        if (x := self._result.x) is not None and self._check_variables(x):
            self._check_point(x)
        if self._options.proof is None:
            self._name_what_needs_a_search()
        else:
            self._check_certificate(self._options.proof, progress)
        if self._result.status == "unbounded":
            self._not_verified.append("that the objective improves without end")
        if self._result.status == "cutoff" and self._result.cutoff is None:
            self._not_verified.append(
                f"that {self._far_name} reaches the cutoff, which the result does not record"
            )
        # What follows is about neither the status nor a bound.
        is_complete = not (self._failed or self._not_verified)
        if self._result.regions is not None:
            self._not_verified.append("that the regions hold every optimum, or a unique solution")
        if self._result.conflict is not None:
            self._not_verified.append("that the constraints of the conflict are infeasible by themselves")
        if self._result.model != self._model.name:
            self._not_verified.append(f"that this is the model it names, {quoted(self._result.model)}")
        return {
            "passed": not self._failed,
            "complete": is_complete,
            "failed": self._failed,
            "verified": self._verified,
            "not_verified": self._not_verified,
        }

    def _require(self, holds: bool, otherwise: str) -> bool:
        if not holds:
            self._failed.append(otherwise)
        return holds

    def _doubt_about_x(self, sentence: str) -> None:
        """It does not matter if a certificate must prove a point next to x."""
        if self._options.proof is None or self._result.feasibility != "proved":
            self._not_verified.append(sentence)

    def _check_fields(self) -> None:
        result, far, near = self._result, self._far, self._near
        sense = "maximize" if self._model.maximize else "minimize"
        has_point = result.x is not None
        was_never_read = result.sense is None and result.status == "interrupted" and not has_point
        self._require(result.sense == sense or was_never_read, f"the model's sense is {sense}")
        self._require(far <= near, "lower is above upper")
        self._require(
            has_point == (result.feasibility is not None) == (near < math.inf),
            f"x, feasibility and {self._near_name} must be given together, or not at all",
        )
        gap = (near - far) / max(1.0, abs(near)) if near < math.inf else math.inf
        self._require(math.isclose(gap, result.gap), f"gap is {result.gap:.6g}; the bounds give {gap:.6g}")
        if result.status == "optimal":
            allowance = max(self._options.absolute_gap, self._options.gap * abs(near))
            self._require(
                near - far <= allowance * LAST_DIGITS < math.inf,
                f"the status is optimal, but the bounds are {near - far:.3g} apart, not {allowance:.3g} "
                "(if the solve had --gap or --abs-gap, give it here too)",
            )
        elif result.status == "infeasible":
            self._require(
                not has_point and far == -math.inf, "the status is infeasible, but it has a point or a bound"
            )
        elif result.status == "unbounded":
            self._require(
                far == -math.inf and has_point,
                f"the status is unbounded, which needs a null {self._far_name} and a point",
            )
        elif result.status == "cutoff":
            cutoff = (
                -math.inf
                if result.cutoff is None
                else -result.cutoff
                if self._model.maximize
                else result.cutoff
            )
            self._require(
                not has_point and far > -math.inf and far >= cutoff,
                f"the status is cutoff, which needs no point, and a {self._far_name} that reaches the cutoff",
            )
        if not self._failed:
            self._verified.append("the sense, the status, the bounds and the gap agree with each other")

    def _check_variables(self, x: dict[str, float]) -> bool:
        """Whether x is a point of this model's space."""
        variables = {variable.name: variable for variable in self._model.variables}
        faults = [f"x lacks the variable {quoted(name)}" for name in variables if name not in x]
        faults += [f"the model has no variable {quoted(str(name))}" for name in x if name not in variables]
        faults += [
            f"{name} is {x[name]!r}, but must be an integer"
            for name, variable in variables.items()
            if variable.integer and x.get(name, 0) % 1
        ]
        if not faults:
            self._verified.append("x has the model's variables, with whole values where they must be")
            return True
        self._failed.append(faults[0] + (f" (and {len(faults) - 1} more faults in x)" if faults[1:] else ""))
        return False

    def _check_point(self, x: dict[str, float]) -> None:
        at_x, rounded, nearby = (
            behaviour(self._model, box_around(self._model, x, reach), self._options.relax)
            for reach in (0.0, ROUNDING_REACH, PROOF_REACH)
        )
        # A proved point need only be near x, so x may lie just outside the domain, but not on a pole.
        is_proved = self._result.feasibility == "proved"
        may_be_undefined = is_proved and self._result.max_violation == math.inf
        if nearby is None or (at_x is None and not (may_be_undefined and nearby.enclosures.is_bounded)):
            self._failed.append("the model is undefined at x")
            return
        is_feasible = self._check_constraints(at_x, nearby)
        is_attained = self._check_objective(at_x, rounded or nearby, nearby)
        if is_feasible and is_attained:
            self._verified.append(f"so {self._near_name} is a true bound on the optimum")
        elif is_proved and not self._failed and self._is_far_from_its_proof(x, at_x):
            self._failed.append(
                f"no point within {PROOF_REACH:g} of x is feasible and attains {self._near_name}"
            )
        elif is_proved:
            self._doubt_about_x(
                f"that an exactly feasible point lies next to x, which makes {self._near_name} a true bound"
            )
        else:
            self._not_verified.append(f"{self._near_name} as a bound, which a tolerance point does not claim")

    def _is_far_from_its_proof(self, x: dict[str, float], at_x: Behaviour | None) -> bool:
        """The search for a refutation is slow, so it needs some ground for suspicion."""
        ceiling = self._near + PROOF_REACH * max(1.0, abs(self._near))
        if at_x and at_x.most_violation <= PROOF_REACH and at_x.objective[1] <= ceiling:
            return False
        refutation = Refutation(self._model, self._options.relax, self._near)
        return refutation.succeeds(box_around(self._model, x, PROOF_REACH))

    def _check_constraints(self, at_x: Behaviour | None, nearby: Behaviour) -> bool:
        """Whether x itself is proved to be feasible."""
        stated, tolerance = self._result.max_violation or 0.0, self._options.feas_tol
        least, culprit = (at_x or nearby).least_violation, (at_x or nearby).culprit
        fault = f"x violates {culprit} by {_figure(least):.3g}"
        hint = "(if the solve had {}, give it here too)".format
        if least > stated * LAST_DIGITS:
            self._failed.append(f"{fault}, but max_violation is {stated:.3g} {hint('--relax')}")
        elif self._result.feasibility == "tolerance" and least > tolerance:
            self._failed.append(f"{fault}, which is above {tolerance:g} {hint('--feas-tol')}")
        elif self._result.feasibility == "proved" and nearby.least_violation > 0:
            self._failed.append(f"{fault}, and no point within {PROOF_REACH:g} of it is feasible")
        elif at_x is None or at_x.most_violation == math.inf:
            self._doubt_about_x(f"that the model is defined at x: it is at the edge, in {BITS} bits")
        elif at_x.most_violation:
            most = _figure(at_x.most_violation)
            self._verified.append(f"x violates no bound or constraint by more than about {most:.2g}")
        else:
            self._verified.append("x satisfies every bound and constraint exactly")
            return True
        return False

    def _check_objective(self, at_x: Behaviour | None, rounded: Behaviour, nearby: Behaviour) -> bool:
        """Whether the objective at x itself is proved to be no worse than its bound."""
        low, high = (at_x or rounded).objective
        value = _figure(-low if self._model.maximize else low)
        is_feasible = at_x is not None and at_x.most_violation == 0
        # The far bound says nothing of an infeasible point, but the engine keeps it behind the point's value.
        slack = 0 if self._result.feasibility == "proved" else Fraction(PROOF_REACH)
        ceiling = high if is_feasible else nearby.objective[1]
        if ceiling < math.inf:
            ceiling += slack * max(1, ceiling, -ceiling)

        is_tolerance = self._result.feasibility == "tolerance"
        doubt = PROOF_REACH * max(1.0, abs(self._near))
        may_have_overflowed = self._near < -MAY_OVERFLOW  # then the true value can be lower still
        differs = low > self._near + doubt or (high < self._near - doubt and not may_have_overflowed)
        if is_tolerance and self._far <= ceiling and differs:
            self._failed.append(f"the objective at x is {value!r}, but {self._near_name} must be just that")
        elif rounded.objective[0] > self._near:
            self._failed.append(f"the objective at x is {value!r}, which is worse than {self._near_name}")
        elif ceiling < self._far:
            self._failed.append(f"the objective at x is {value!r}, which is better than {self._far_name}")
        elif at_x and high <= self._near:
            self._verified.append(f"the objective at x is {value!r}, no worse than {self._near_name}")
            return True
        else:
            self._doubt_about_x(f"that x attains {self._near_name}: they differ within rounding")
        return False

    def _name_what_needs_a_search(self) -> None:
        advice = "which needs a certificate from --proof"
        if self._result.status == "infeasible":
            self._not_verified.append(f"that no feasible point exists, {advice}")
        elif self._far > -math.inf:
            self._not_verified.append(f"that no point beats {self._far_name}, {advice}")

    def _check_certificate(self, path: str | os.PathLike[str], progress: Callable[[float], None]) -> None:
        try:
            proved = replay(self._model, self._options.relax, path, progress)
        except Refusal as refusal:
            self._failed.append(f"the certificate: {refusal}")
            return
        if self._result.feasibility == "proved":
            self._check_certified_point(proved)
        is_infeasible = self._result.status == "infeasible"
        claim = "no feasible point exists" if is_infeasible else f"no feasible point beats {self._far_name}"
        if (far := from_end(proved.far)) < (math.inf if is_infeasible else self._far):
            bound = _figure(-far if self._model.maximize else far)
            self._failed.append(f"the certificate does not prove that {claim}: its bound is {bound!r}")
        elif is_infeasible or self._far > -math.inf:
            self._verified.append(f"{claim}, by the certificate")

    def _check_certified_point(self, proved: Proved) -> None:
        x, claim = self._result.x or {}, f"a feasible point next to x attains {self._near_name}"
        has_names = all(variable.name in x for variable in self._model.variables)
        nearby = box_around(self._model, x, PROOF_REACH) if has_names else ()
        is_near = len(nearby) == len(proved.box) and all(
            low <= from_end(side.low) and from_end(side.high) <= high
            for side, (low, high) in zip(proved.box, nearby, strict=True)
        )
        if is_near and from_end(proved.near) <= self._near < math.inf:
            self._verified.append(f"{claim}, by the certificate")
        else:
            self._failed.append(f"the certificate does not prove that {claim}")


def _figure(number: Bound) -> float:
    if max(number, -number) > sys.float_info.max:
        return math.inf if number > 0 else -math.inf
    return float(number)
