"""Plans race on queues of their own, and every mode draws on the one catalogue."""

import json
import random
import sys
import types
from dataclasses import replace

import numpy as np
import pytest

import gopt
from gopt.bounding.context import Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.separators.separator import Separator
from gopt.model.doubles import enclose
from gopt.options import Options
from gopt.plugins.plugin import load
from gopt.presolve.rewrite import rewrite
from gopt.search import catalogue, loop, plans
from gopt.search.loop import Search
from gopt.search.run import Run
from tests.regions.checks import assert_covers
from tests.support import seeds
from tests.support.mixed import WIDE, mixed_model
from tests.support.text import model_from

RIPPLED = "var x{1..3} >= -3, <= 3; minimize f: sin(3*x[1]*x[2]) + x[2]*x[3]*cos(2*x[1] + x[3]) + x[1]^2/9;"


def race(monkeypatch, *relaxations):
    """From the first box, with equal shares."""
    monkeypatch.setattr(plans, "HEAD_START", 0.0)
    monkeypatch.setattr(plans, "RIVAL_SHARE", 1.0)
    monkeypatch.setattr(loop, "relaxations_for", lambda run: list(relaxations))


@pytest.mark.parametrize("seed", seeds(30))
def test_a_race_agrees_with_enumeration_and_cuts_off_no_point(seed, monkeypatch):
    generator, mixed = random.Random(seed), mixed_model(seed, integers_only=True)
    race(monkeypatch, *generator.sample(list(Relaxation), 3))
    result = gopt.solve(mixed.model)
    assert result.status == "optimal" and result.lower - 1e-30 <= mixed.least <= result.upper + 1e-30
    assert gopt.solve(mixed.model, max_boxes=generator.choice([2, 9, 40])).lower <= mixed.least + 1e-30
    gopt.solve(
        mixed.model, box_limit=200, known_point=[enclose(x) for x in generator.choice(mixed.feasible).point]
    )


def test_the_better_plan_takes_the_lead_and_keeps_it_through_a_checkpoint(monkeypatch, tmp_path):
    race(monkeypatch, Relaxation.NONE, Relaxation.LIFTED)
    model, path = model_from(WIDE), tmp_path / "saved"
    first = gopt.solve(model, box_limit=3000, checkpoint=path, without={"symmetry", "parts", "chains"})
    assert json.loads(path.read_bytes().split(b"\n")[1])["relaxation"] == "lifted"
    search = Search(Run(model, Options(resume=path, box_limit=2)))
    assert search.solve().lower >= first.lower and search.plans.leader.relaxation is Relaxation.LIFTED


def test_a_race_does_not_depend_on_the_threads(monkeypatch):
    race(monkeypatch, Relaxation.AFFINE, Relaxation.WARM, Relaxation.LIFTED)
    one, two = (gopt.solve(model_from(WIDE), box_limit=3000, threads=count) for count in (1, 2))
    assert replace(one, seconds=0) == replace(two, seconds=0)


def test_a_fit_to_many_data_begins_without_a_column_for_each():
    t = np.linspace(0, 10, 400)
    y = 5 * np.exp(-0.7 * t) + 1 + np.cos(40 * t) / 10
    found = gopt.minimize(
        lambda p: np.sum((y - p[0] * np.exp(-p[1] * t) - p[2]) ** 2),
        [(0, 20), (0, 5), (-5, 5)],
        box_limit=2000,
    )
    assert found.success


@pytest.mark.parametrize("binaries", [16, 17])
def test_dives_have_the_contractors_of_batches(binaries):
    text = f"""var x >= -1, <= 2; var b{{1..{binaries}}} binary;
        minimize f: -sin(x)/x + sum{{i in 1..{binaries}}} i*b[i];
        one: sum{{i in 1..{binaries}}} b[i] >= 1 + x/10;"""
    assert gopt.solve(model_from(text), box_limit=100).status == "optimal"


@pytest.mark.parametrize("seed", seeds(25))
def test_dives_find_every_optimum(seed):
    mixed = mixed_model(seed, integers_only=True)
    result = gopt.solve(mixed.model, all=True, lp="highs")
    optima = [each.point for each in mixed.feasible if each.objective.number == mixed.least]
    assert result.status == "optimal"
    assert_covers(result, optima)


@pytest.mark.parametrize("seed", seeds(10))
def test_parts_keep_every_optimum(seed, at_once):
    """Each term vanishes at its two roots, so the optima are all their combinations."""
    generator = random.Random(seed)
    roots = [generator.sample(range(-3, 4), generator.choice([1, 1, 2])) for _ in range(4)]
    terms = [
        "*".join(f"(x[{i}] - ({root}))^2" for root in each) + f"*(2 + sin(9*x[{i}]))"
        for i, each in enumerate(roots)
    ]
    result = gopt.solve(model_from(f"var x{{0..3}} >= -4, <= 5; minimize f: {' + '.join(terms)};"), all=True)
    optima = np.stack(np.meshgrid(*roots), axis=-1).reshape(-1, 4).tolist()
    assert result.status == "optimal" and len(result.regions) == len(optima)
    assert_covers(result, optima)


def test_all_closes_what_only_parts_or_fits_can():
    valleys = "var x{1..20} >= 0, <= 3.14; minimize f: -sum{i in 1..20} sin(x[i])*sin(i*x[i]^2/3.14)^20;"
    decay = "var a; var b; var k >= 0, <= 5; minimize f: sum{t in 1..8} (a*exp(-k*t) + b - 1/t)^2;"
    for text in (valleys, decay):
        result = gopt.solve(model_from(text), all=True, box_limit=20_000)
        assert result.status == "optimal" and len(result.regions) == 1


def test_every_plug_in_loads_and_has_a_name_of_its_own():
    kinds = [addresses for name, addresses in vars(catalogue).items() if name.isupper()]
    names = [load(address).name for addresses in kinds for address in addresses]
    assert len(names) == len(set(names)) > 40


@pytest.mark.parametrize("keeps", [False, True])
def test_a_new_plug_in_serves_the_modes_that_it_declares(keeps, monkeypatch):
    calls = set()

    class Spy:
        keeps_every_optimum = keeps

        @classmethod
        def build(cls, context):
            return cls()

        def __call__(self, _):
            calls.add(self.name)

    module = types.ModuleType(f"gopt.spies_{keeps}")
    module.contractor = type("SpyContractor", (Spy, Contractor), {})
    module.separator = type("SpySeparator", (Spy, Separator), {})
    module.rewrite = rewrite("spy rewrite", keeps_every_optimum=keeps)(
        lambda problem, budget: calls.add("spy rewrite") or problem
    )
    monkeypatch.setitem(sys.modules, module.__name__, module)
    for user, kind, name in [
        ("run", "REWRITES", "rewrite"),
        ("batches", "CONTRACTORS", "contractor"),
        ("dives.dive", "CONTRACTORS", "contractor"),
        ("dives.dive", "SEPARATORS", "separator"),
    ]:
        monkeypatch.setattr(
            f"gopt.search.{user}.{kind}", (*getattr(catalogue, kind), f"spies_{keeps}:{name}")
        )

    def used(**options):
        calls.clear()
        gopt.solve(model_from(RIPPLED), box_limit=20, **options)
        return calls

    in_batches = {"spy rewrite", "spy contractor"}
    assert used() == in_batches and used(lp="highs") == in_batches | {"spy separator"}
    assert used(all=True) == (in_batches if keeps else set())
    assert used(all=True, lp="highs") == (in_batches | {"spy separator"} if keeps else set())
    assert used(strategy="ibba") == set()
