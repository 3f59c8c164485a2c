"""From Python functions to a Model."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gopt.errors import InputError
from gopt.model.collector import collector_paused
from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model, Variable
from gopt.readers.tracing.agreement import Agreement
from gopt.readers.tracing.arguments import VectorConstraint, extra_arguments, rows_from, variables_from
from gopt.readers.tracing.calling import Call, expressions_of
from gopt.readers.tracing.enclosures import require_limits
from gopt.readers.tracing.sampling import Box
from gopt.readers.tracing.sums import with_whole_sums
from gopt.readers.tracing.trace import Trace, exact_number


class Traced(NamedTuple):
    model: Model
    agreements: list[Agreement]  # one for each function, and the first for `fun`

    @property
    def calls(self) -> int:
        """Of `fun`, on plain numbers."""
        return self.agreements[0].calls

    def require_agreement_at(self, point: Sequence[float]) -> None:
        for agreement in self.agreements:
            agreement.require_at(np.array(point, float))


def traced_minimisation(
    fun: Any,
    bounds: Any,
    constraints: Any = (),
    integrality: Any = None,
    x0: Any = None,
    args: Any = (),
    returns_gradient: bool = False,
) -> Traced:
    """The arguments are those of `gopt.minimize`."""
    variables = variables_from(bounds, integrality, x0)
    objective = Call("fun", fun, extra_arguments(fun, args), returns_gradient=returns_gradient)
    return _traced(_name_of(fun), variables, objective, list(rows_from(constraints, len(variables))))


def traced_system(fun: Any, bounds: Any, args: Any = ()) -> Traced:
    """Each value of `fun(x, *args)` must be zero. There is no objective."""
    equations = VectorConstraint(
        "fun", Call("fun", fun, extra_arguments(fun, args), is_compared_with_zero=True), 0, 0
    )
    return _traced(_name_of(fun), variables_from(bounds), None, [equations])


def minimisation_model(*arguments: Any, **keywords: Any) -> Model:
    return traced_minimisation(*arguments, **keywords).model


@collector_paused()
def _traced(
    name: str, variables: tuple[Variable, ...], call: Call | None, all_rows: list[VectorConstraint]
) -> Traced:
    tracer = _Tracer(variables)
    values = tracer.values(call) if call else [tracer.graph.number(0)]
    if call and len(values) != 1:
        raise call.error(f"must return one number, not {len(values)}")
    constraints = [constraint for rows in all_rows for constraint in tracer.constraints(rows)]
    graph, (objective, *bodies) = with_whole_sums(tracer.graph, [*values, *(row.body for row in constraints)])
    moved = tuple(replace(row, body=body) for row, body in zip(constraints, bodies, strict=True))
    model = Model(name, graph, variables, moved, objective, declared_constraints=len(moved))
    return Traced(replace(model, digest=_digest(model)), tracer.agreements)


class _Tracer:
    """Of all the functions of one model."""

    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self._trace, self._box = Trace(len(variables)), Box(variables)
        self.graph = self._trace.graph
        self.agreements: list[Agreement] = []

    def values(self, call: Call) -> list[int]:
        if not callable(call.function):
            raise InputError(f"{call.label} must be a function, not {type(call.function).__name__}")
        agreement = Agreement(call, self._box)
        expressions = expressions_of(call, self._trace, agreement.error)
        require_limits(self._trace, self._box.variables)
        agreement.require_in_box(self._trace, expressions)
        self.agreements.append(agreement)
        return expressions

    def constraints(self, rows: VectorConstraint) -> list[Constraint]:
        """The second value of the first constraint is named constraints[0][1]."""
        if isinstance(rows.body, Call):
            bodies = self.values(rows.body)
        else:
            bodies = [_matrix_row(self.graph, rows.body, index) for index in range(rows.body.shape[0])]
        return [
            Constraint(rows.label if len(bodies) == 1 else f"{rows.label}[{index}]", body, *sides)
            for index, (body, sides) in enumerate(zip(bodies, rows.sides(len(bodies)), strict=True))
        ]


def _matrix_row(graph: Graph, matrix: Any, index: int) -> int:
    entries = slice(*matrix.indptr[index : index + 2])
    weights, columns = matrix.data[entries].tolist(), matrix.indices[entries].tolist()
    return graph.linear(zip(map(exact_number, weights), map(graph.variable, columns), strict=True))


def _name_of(function: Any) -> str:
    name = getattr(function, "__name__", "")
    return name if isinstance(name, str) and name.isidentifier() else "fun"


def _digest(model: Model) -> str:
    """Tells whose a checkpoint is. The source would not do, as a function also depends on its data."""
    nodes = model.graph.nodes
    numbers = [*model.sides(), *(number for node in nodes for number in (node.constant, *node.weights))]
    parts = (
        [(int(node.operator), node.arguments) for node in nodes],
        [each if isinstance(each, float) else f"{each.numerator:x}/{each.denominator:x}" for each in numbers],
        [each.integer for each in model.variables],
        [model.objective, *(row.body for row in model.constraints)],
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()
