"""The default strategy closes whatever the published one, which has no presolve, closes quickly."""

import random

import pytest

import gopt
from tests.support import seeds
from tests.support.text import model_from

QUICKLY, AT_ALL = 60, 6000  # boxes
BOUNDS = ["", ">= 0", ">= 1", ">= 0", "binary", ">= 0, <= 1", ">= 1, <= 2", ">= 1, <= 1e5", "<= -1"]


def random_text(generator):
    """Products of sums, ratios and their powers, some of them shared between the objective and a row."""
    built = []

    def expression(depth):
        if depth == 0:
            return generator.choice(
                ["x", "y", "z", "x", "y", "z", "(1 - x)", "(y - 1)", "(y + z)", "(x + 2)"]
            )
        if built and generator.random() < 0.3:
            return generator.choice(built)
        a, b = expression(depth - 1), expression(generator.randrange(depth))
        forms = [f"({a}*{b})", f"({a}*{b})", f"({a}/{b})", f"({a} + {b})", f"({a} - {b})", f"({a}^2)"]
        built.append(generator.choice([*forms, f"log({a})", f"sqrt({a})", f"exp({a})", f"({a}^3)"]))
        return built[-1]

    lines = [f"var {name} {generator.choice(BOUNDS)};" for name in "xyz"]
    for name in "ab"[: generator.randint(0, 2)]:
        relation = generator.choice([">= 1", ">= 2", "<= 3", "= 2"])
        lines.append(f"subject to {name}: {expression(generator.randint(1, 2))} {relation};")
    return "\n".join([*lines, f"minimize f: {expression(generator.randint(1, 3))};"])


@pytest.mark.parametrize("first", range(0, 5))
def test_random_models_with_unbounded_variables(first):
    quick, left_open = 0, []
    for seed in seeds(500)[first::5]:
        text = random_text(random.Random(seed))
        try:
            model = model_from(text)
        except gopt.InputError as error:
            assert "undefined everywhere" in str(error)
            continue
        published = gopt.solve(model, strategy="ibba", box_limit=QUICKLY)
        if published.status in ("optimal", "infeasible"):
            quick += 1
            if gopt.solve(model, box_limit=AT_ALL).status != published.status:
                left_open.append(text)
    assert quick >= 20 and not left_open, "\n\n".join(left_open)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 0, <= 1; minimize f: x^(2*x);", 0.4791417087),
        ("var x >= 0, <= 1; var y >= 1, <= 2; minimize f: (3*x)^(x*y);", 0.7825070000),
        ("var x >= -1, <= 1; minimize f: (x + 1)^(x + 1);", 0.6922006275),
        ("var x <= -1; var y >= 0; var z >= 0; minimize f: sqrt(x + y + z + y - 1);", 0),
        ("var y; var z >= 1, <= 2; minimize f: sqrt(y + z)^2;", 0),
        ("var x >= 0, <= 0.5; maximize f: x^x;", 1),
        ("var x >= 1, <= 1e6; var y >= 1, <= 1e6; minimize f: log(x/y); s.t. c: x/y >= 2;", 0.6931471805),
    ],
)
def test_a_form_that_the_normal_one_would_lose(text, optimum):
    result = gopt.solve(model_from(text), box_limit=2000)
    assert result.status == "optimal" and result.upper == pytest.approx(optimum, abs=1e-5)
