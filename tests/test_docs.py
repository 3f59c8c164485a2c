"""The files that the promise names exist, and none of the kind that proves is missing from it."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
LIBRARY = ROOT / "solver" / "gopt"
# What a file needs in order to round outward, discard a box, make a row or bound the model.
PROVES = re.compile(r"add_down|add_up|= DISCARDED|finish_row\(|certified_minimum\(|\.prove\(|implied=True")
ONLY_PROPOSE = {"primal/heuristics/milp.py", "search/known_point.py", "search/log.py"}


def named_in_the_promise():
    """A bare name is in the last folder that was named before it in its cell or sentence."""
    for passage in re.split(r"[|\n]", (ROOT / "docs" / "promise.md").read_text()):
        folder = ""
        for name in re.findall(r"`([\w/]+(?:\.py|/))`(:?)", passage):
            if name[1]:
                folder = name[0]
            elif name[0].startswith("cli/"):
                yield ROOT / name[0]
            else:
                yield LIBRARY / (name[0] if "/" in name[0] else folder + name[0])


def test_every_file_that_the_promise_names_exists():
    named = list(named_in_the_promise())
    assert len(named) > 100 and [path for path in named if not path.exists()] == []


def test_the_promise_names_every_file_that_plainly_proves():
    named = set(named_in_the_promise())
    proving = [path for path in LIBRARY.rglob("*.py") if PROVES.search(path.read_text())]
    missing = {
        path.relative_to(LIBRARY).as_posix()
        for path in proving
        if not named & {path, path.parent, path.parents[1]}
    }
    assert missing - ONLY_PROPOSE == set()
