"""How time and memory grow on sparse families of models. Pyomo writes their .nl files."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

import gopt
from gopt.bounding.relaxation.lifted import build_lifted_rows, new_lifted
from gopt.model.batch import new_batch
from gopt.numerics.propagation import Propagation
from gopt.options import Options
from gopt.search.queue import bytes_a_box
from gopt.search.run import Run

SIZES = (100, 1000, 10_000)
TIME_LIMITS = (1.0, 3.0, 8.0)
STEPS = ("read .nl", "read .mod", "presolve", "convexity", "one box")


def chain(model: Any, size: int) -> None:
    """Not convex: each constraint ties three neighbours."""
    model.x = x = pyo.Var(range(size), bounds=(-2, 3))
    model.f = pyo.Objective(
        expr=sum((i % 7 - 3) * x[i] * x[i + 1] + pyo.sin(3 * x[i]) for i in range(size - 1))
    )
    for i in range(size - 2):
        model.rows.add(x[i] * x[i + 1] + pyo.exp(x[i + 2]) - x[i] ** 2 <= 2)


def control(model: Any, size: int) -> None:
    """Free states, tied by nonlinear equalities."""
    steps = range(size // 2)
    model.x = x = pyo.Var(steps)
    model.u = u = pyo.Var(steps, bounds=(-1, 1))
    model.f = pyo.Objective(expr=sum((x[i] - i % 3) ** 2 + u[i] ** 2 for i in steps))
    for i in steps[1:]:
        model.rows.add(x[i] - 0.9 * x[i - 1] - 0.1 * x[i - 1] * u[i] - u[i] == 0)


def lots(model: Any, size: int) -> None:
    """Convex, with binaries: what to make and to store in each period."""
    periods = range(size // 3)
    model.make = make = pyo.Var(periods, bounds=(0, 20))
    model.stock = stock = pyo.Var(periods, bounds=(0, 30))
    model.on = on = pyo.Var(periods, domain=pyo.Binary)
    model.f = pyo.Objective(expr=sum((20 + i % 11) * on[i] + 0.1 * make[i] ** 2 + stock[i] for i in periods))
    for i in periods[1:]:
        model.rows.add(stock[i - 1] + make[i] - stock[i] == 1 + i * i % 7)
        model.rows.add(make[i] - 20 * on[i] <= 0)


def write(family: Callable[[Any, int], None], size: int, stem: Path) -> None:
    model = pyo.ConcreteModel()
    model.rows = pyo.ConstraintList()
    family(model, size)
    model.write(f"{stem}.nl")
    lines = []
    for variable in model.component_objects(pyo.Var):
        first = variable[0]
        kind = "binary" if first.is_binary() else f">= {first.lb}, <= {first.ub}" if first.has_lb() else ""
        lines.append(f"var {variable.name} {{0..{len(variable) - 1}}} {kind};")
    lines.append(f"minimize f: {model.f.expr};")
    lines += [f"subject to c{index}: {row.expr};" for index, row in model.rows.items()]
    stem.with_suffix(".mod").write_text("\n".join(lines))


def steps(stem: Path) -> Iterator[object]:
    """It pauses after each of STEPS. One box is propagated and gets the rows of its LP."""
    yield (model := gopt.read(stem.with_suffix(".nl")))
    yield gopt.read(stem.with_suffix(".mod"))
    yield (run := Run(model, Options()))
    yield run.structure.convexity
    tape = run.problem.tape
    box = new_batch(tape, 1)
    Propagation(tape)(box)
    build_lifted_rows(tape, box.ranges[0], new_lifted(tape))
    yield bytes_a_box(tape)


def times(stem: Path) -> Iterator[float]:
    start = time.process_time()
    for _ in steps(stem):
        yield time.process_time() - start
        start = time.process_time()


def memory(stem: Path) -> int:
    """The most that is held after any step."""
    tracemalloc.start()
    used = max(tracemalloc.get_traced_memory()[0] for _ in steps(stem))
    tracemalloc.stop()
    return used


def overrun(stem: Path) -> float:
    model = gopt.read(stem.with_suffix(".nl"))
    return max(
        0.0, *(gopt.solve(model, time_limit=limit, threads=1).seconds - limit for limit in TIME_LIMITS)
    )


def main() -> None:
    print("| family | variables |", *(f"{step} |" for step in STEPS), "memory | queued box | overrun |")
    print("|---" * (len(STEPS) + 5) + "|")
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder, "model")
        for family in (chain, control, lots):
            for size in SIZES:
                write(family, size, stem)
                *_, queued = steps(stem)  # this also loads the kernels
                cells = [f"{1000 * seconds:,.0f} ms" for seconds in times(stem)]
                cells += [f"{memory(stem) / 1e6:.1f} MB", f"{queued:,} B", f"{overrun(stem):.2f} s"]
                print(f"| {family.__name__} | {size:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
