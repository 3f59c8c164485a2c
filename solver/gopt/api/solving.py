"""`gopt.solve`, `gopt.describe` and `gopt.check`. Each imports what is slow only when it is called."""

import os
import threading
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from gopt.api.interruption import result_on_ctrl_c
from gopt.api.saved_result import as_result
from gopt.api.warm_start import Start, with_start
from gopt.errors import InputError
from gopt.files import OutputError
from gopt.model.model import Model
from gopt.options import Options, options_from
from gopt.readers import read
from gopt.result import Result
from gopt.runtime.child_process import children_ended
from gopt.runtime.compile_notice import announce_again
from gopt.runtime.imports import importing_engine
from gopt.runtime.processor import ieee_mode_required

if TYPE_CHECKING:
    from gopt.readers.pyomo import PyomoReader

PyomoModel: TypeAlias = Any  # Pyomo is optional, so its class cannot be named here
AnyModel: TypeAlias = Model | str | os.PathLike[str] | PyomoModel


@ieee_mode_required()
@children_ended()
def solve(
    model: AnyModel,
    *,
    load: bool = False,
    start: Start | None = None,
    progress: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Enclose the global optimum of a model: a path, what `gopt.read` returned, or a Pyomo model.

    A Pyomo model is left as it is, unless `load` asks for the best point to be put in its variables.

    The options are those of `gopt solve`, such as `time_limit=60` and `propagation=False`. `start` is an
    earlier result, the path of its JSON, some variables' values by name, or all of them in order.

    `progress` is called before the search and then at least ten times a second, with the result that
    an interruption would give. Setting `stop`, from any thread, is such an interruption.

    Raises InputError for a file or an option value that cannot be used. Ctrl-C raises KeyboardInterrupt, and
    a certificate that cannot be written raises OutputError; both have the result so far as their `result`.
    """
    settings = options_from(options)
    model, pyomo_reader = _opened(model)
    if load and pyomo_reader is None:
        raise InputError("load=True needs a Pyomo model to load the point into")

    unwritten = None
    with result_on_ctrl_c(model, progress) as progress:
        with importing_engine():
            from gopt.api.engine import run_engine

        announce_again()
        started = model if start is None else with_start(model, start)
        try:
            result = run_engine(started, settings, progress, stop)
        except OutputError as error:
            result, unwritten = error.result, str(error)
        loads_duals = load and pyomo_reader is not None and pyomo_reader.imports_duals
        if settings.details or settings.duals or loads_duals:
            from gopt.api.explanations import explained

            progress(result)  # an interruption from here on loses only the details
            if pyomo_reader and result.x:
                model = pyomo_reader.to_explain(model, result.x)
            result = explained(model, result, settings, stop)
    if load and pyomo_reader:
        pyomo_reader.load(result.x)
        if loads_duals:
            pyomo_reader.load_duals(result.constraints or {})
    if unwritten:
        raise OutputError(unwritten, result)
    return result


def describe(model: AnyModel) -> dict[str, Any]:
    """The size and kind of a model, as `gopt info --json` prints them."""
    from gopt.api.description import description

    return description(_opened(model)[0])


@ieee_mode_required()
def check(
    model: AnyModel,
    result: Result | Mapping[str, Any] | str | os.PathLike[str],
    *,
    gap: float = Options.gap,
    abs_gap: float | None = None,
    feas_tol: float = Options.feas_tol,
    relax: float = Options.relax,
    proof: str | os.PathLike[str] | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Test a result, or a file that holds one as JSON, against its model, apart from the engine.

    The options are those that the model was solved with. The report is what `gopt check --json`
    prints: `passed`, and lists of sentences under `failed`, `verified` and `not_verified`.

    `proof` is the certificate that the solve wrote, with which both bounds are verified. `progress` is
    called now and then with the share of it that is done.

    Raises InputError for a model, a result or a certificate that cannot be read.
    """
    from gopt.checking.claims import Audit

    settings = Options(gap=gap, abs_gap=abs_gap, feas_tol=feas_tol, relax=relax, proof=proof)
    return Audit(_opened(model)[0], as_result(result), settings).report(progress or (lambda share: None))


def _opened(model: AnyModel) -> tuple[Model, "PyomoReader | None"]:
    if isinstance(model, Model):
        return model, None
    if isinstance(model, str | os.PathLike):
        return read(model), None
    if not any(kind.__module__.startswith("pyomo.") for kind in type(model).__mro__):
        raise InputError(f"expected a path, a gopt.Model or a Pyomo model, not {type(model).__name__}")

    from gopt.readers.pyomo import PyomoReader

    reader = PyomoReader(model)
    return reader.read(), reader
