"""One model in four forms, for interfaces.py: the cheapest design that meets demand in every scenario.

Its search is short at any size, so that what an interface or a feature adds is not lost in it.

As a program, this is a user's script: `scenarios.py numpy|pyomo COUNT OPTIONS`, where OPTIONS are those of
`gopt.solve` as JSON. If they have a `result`, it calls `gopt.check`. It prints what `--json` would.
"""

import json
import logging
import random
import sys
from pathlib import Path
from typing import Any

import gopt

MOD = """
set SCENARIOS;
param a {SCENARIOS}; param b {SCENARIOS}; param demand {SCENARIOS};
var x >= 0, <= 10;
var y >= 0, <= 10;
minimize cost: 2*x + 3*y;
subject to supply {s in SCENARIOS}: a[s]*x*y + log(1 + b[s]*y) >= demand[s];
"""


def data(count: int) -> list[tuple[float, ...]]:
    """Each scenario's a, b and demand, as short decimals, which every form reads alike."""
    draw, ranges = random.Random(0).uniform, [(1, 100), (1, 100), (40, 60)]
    return [tuple(round(draw(*ends), 2) for ends in ranges) for _ in range(count)]


def write_mod(path: Path, count: int) -> None:
    table = "\n".join(" ".join(map(str, (index, *row))) for index, row in enumerate(data(count)))
    path.write_text(f"{MOD}data;\nparam: SCENARIOS: a b demand :=\n{table};\n")


def write_nl(path: Path, count: int) -> None:
    pyomo_model(count).write(str(path))


def pyomo_model(count: int) -> Any:
    import pyomo.environ as pyomo

    model = pyomo.ConcreteModel()
    model.x, model.y = x, y = pyomo.Var(bounds=(0, 10)), pyomo.Var(bounds=(0, 10))
    model.cost = pyomo.Objective(expr=2 * x + 3 * y)
    model.supply = pyomo.ConstraintList()
    for a, b, demand in data(count):
        model.supply.add(a * x * y + pyomo.log(1 + b * y) >= demand)
    return model


def solve_with_numpy(count: int, **options: Any) -> gopt.Result:
    import numpy as np

    a, b, demand = np.array(data(count)).T
    supply = {"type": "ineq", "fun": lambda x: a * x[0] * x[1] + np.log(1 + b * x[1]) - demand}
    return gopt.minimize(lambda x: 2 * x[0] + 3 * x[1], [(0, 10)] * 2, supply, **options).result


def main() -> None:
    logging.basicConfig(level=logging.INFO)
    interface, count, options = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
    if interface == "numpy":
        answer = solve_with_numpy(count, **options).to_dict()
    elif "result" in options:
        answer = gopt.check(pyomo_model(count), **options)
    else:
        answer = gopt.solve(pyomo_model(count), **options).to_dict()
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
