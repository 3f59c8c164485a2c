"""A fit as arrays, which is what its kernels read."""

import itertools
from typing import NamedTuple

import numpy as np

from gopt.bounding.fits.columns import Form, forms_of
from gopt.bounding.fits.detection import Fit
from gopt.model.doubles import enclose
from gopt.model.model import Model, Variable
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import Tape, record
from gopt.runtime.compiling import Array

NO_AXIS = -1
MAX_CHOICES = 256
FORM = np.dtype([("reciprocal", np.int64), ("derivative", np.int64)])  # axes


class Layout(NamedTuple):
    tape: Tape  # of all forms' entries. Its variables are the model's, and then the reciprocals.
    axes: Array  # the nonlinear variables, and then their reciprocals
    linear: Array  # variables, one a column
    forms: Array
    entries: Array  # [form, row]: nodes
    choices: Array  # [choice, column]: forms, the remainder last. Choice 0 is the fit as written.
    row_scales: Array  # the nodes that hold the roots of the weights
    total: int  # the sum's node on the problem's tape
    constant: float  # rounded down


def lay_out(problem: Problem, fit: Fit) -> Layout:
    graph, count = fit.graph, len(problem.reduced.variables)
    variables = (*problem.reduced.variables, *(Variable("reciprocal") for _ in fit.nonlinear))
    reciprocals = {variable: graph.variable(count + index) for index, variable in enumerate(fit.nonlinear)}
    axes = [*fit.nonlinear, *reciprocals.values()]
    columns = [forms_of(fit, column, variables, reciprocals) for column in fit.columns]
    columns.append([Form(tuple(fit.remainder))])
    forms = [form for column in columns for form in column]
    choices = itertools.product(*([forms.index(form) for form in column] for column in columns))

    scales = [graph.apply(Operator.SQRT, graph.number(weight)) for weight in fit.weights]
    outputs = [*scales, *(entry for form in forms for entry in form.entries)]
    tape, nodes = record(Model("fit", graph, variables, (), graph.number(0)), outputs)
    rows = nodes.reshape(-1, len(scales))

    def axis_of(variable: int | None) -> int:
        return NO_AXIS if variable is None else axes.index(variable)

    return Layout(
        tape,
        np.array([int(graph.nodes[variable].constant) for variable in axes]),
        np.array([int(graph.nodes[variable].constant) for variable in fit.linear]),
        np.array([(axis_of(form.reciprocal), axis_of(form.derivative)) for form in forms], FORM),
        rows[1:],
        np.array(list(itertools.islice(choices, MAX_CHOICES))),
        rows[0],
        int(record(problem.reduced, [fit.total, *problem.definitions])[1][0]),
        enclose(fit.constant)[0],
    )
