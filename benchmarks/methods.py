"""Every method on the theses' problems: which it accepts, which it solves, and whether any bound is wrong."""

import argparse
import contextlib
import csv

from common import EXAMPLE, SOLVED, model_files

import gopt

THESES = EXAMPLE.parent / "theses"
GAPS = {"diagonal": 0.01, "alienor": 0.1}  # a covering method pays for each digit with a power of ten
SHOWCASES = {
    "qbb": ("colville", "sinsin"),
    "piyavskii": ("sinquad1",),
    "brent": ("sextic",),
    "diagonal": ("cos2",),
    "alienor": ("exp2", "c1_cos2_strip"),
    "polyblock": ("gomory_ilp",),
    "cutting-plane": ("kcg_integer",),
    "gomory": ("gomory_ilp",),
    "barrier": ("pardalos4",),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=5.0, help="each method's own problems get 60 s")
    time_limit = parser.parse_args().time_limit
    bands = {row["name"]: row for row in csv.DictReader((THESES / "reference.csv").read_text().splitlines())}

    print(
        "| method | gap | accepts | solves | finds the optimum | wrong | for example |\n" + "|---" * 7 + "|"
    )
    for method in gopt.METHODS:
        gap, own, results = GAPS.get(method, 1e-6), SHOWCASES.get(method, ()), []
        for model in map(gopt.read, model_files([THESES])):
            with contextlib.suppress(gopt.InputError):
                limit = 60 if model.name in own else time_limit
                results.append(gopt.solve(model, method=method, gap=gap, time_limit=limit, threads=1))
        found = wrong = 0
        for each in results:
            low, high = float(bands[each.model]["low"]), float(bands[each.model]["high"])
            value, slack = each.upper if each.sense == "minimize" else each.lower, gap * max(1, abs(low))
            if low - slack <= value <= high + slack:
                found += 1
            if each.lower > high or each.upper < low:
                wrong += 1
        shown = [each for each in results if each.model in own] or [
            max(results, key=lambda each: each.seconds)
        ]
        examples = "; ".join(f"{each.model}: {each.status}, {each.seconds:.2f} s" for each in shown)
        solved = sum(each.status in SOLVED for each in results)
        print(
            f"| `{method}` | {gap:g} | {len(results)} | {solved} | {found} | {wrong} | {examples} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
