"""What a row's result depends on: the content of its model's files, and the options."""

import hashlib
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import gopt
from gopt_cli.bench.row import Row
from gopt_cli.exit_codes import CONCLUSIVE_STATUSES

# To spell one of these out changes nothing.
DEFAULTS = {
    "gap": 1e-6,
    "feas_tol": 1e-8,
    "relax": 0.0,
    "method": "ibba",
    "strategy": "auto",
    "propagation": True,
    "relaxation": True,
    "arithmetic": "ia-faf2",
    "mart": False,
    "lp": "auto",
}
_WITHOUT_EFFECT = ("threads", "log", "checkpoint", "resume")
_MEASURE_OF_LIMIT = {"time_limit": "seconds", "box_limit": "boxes"}


def digest_of(model: str) -> str | None:
    """Of a model's file, and of the data and the names beside it. None unless they are readable files."""
    if not os.path.isfile(model):  # a pipe can be read only once
        return None
    digest = hashlib.sha256()
    try:
        for path in (model, *gopt.files.read_with(model)):
            with Path(path).open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    except OSError:
        return None
    return digest.hexdigest()


def options_that_matter(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in sorted(options.items())
        if value is not None and value != DEFAULTS.get(name) and name not in _WITHOUT_EFFECT
    }


def doubt_about(row: Row, digest: str | None, options: Mapping[str, Any]) -> str | None:
    """Why a row cannot stand for a solve of the model with this digest and these options, if it cannot."""
    if row.options is None:
        return "no record of model or options"
    if digest is None or row.digest != digest:
        return "a model that has changed or is gone"
    return None if _fits(row, options) else "other options"


def has_mixed_options(rows: Sequence[Row]) -> bool:
    """As a run with new options leaves its file, if it is cut short. The last row has the newest."""
    recorded = [row for row in rows if row.options is not None]
    return not all(_fits(row, recorded[-1].options or {}) for row in recorded)


def _fits(row: Row, options: Mapping[str, Any]) -> bool:
    earlier = row.options or {}
    changed = (name for name in {*earlier, *options} if earlier.get(name) != options.get(name))
    return all(_ended_within(row, name, options.get(name, math.inf)) for name in changed)


def _ended_within(row: Row, option: str, limit: Any) -> bool:
    """A limit that the solve would not have reached makes no difference to it."""
    if option not in _MEASURE_OF_LIMIT or row.outcome.status not in CONCLUSIVE_STATUSES:
        return False
    return getattr(row.outcome, _MEASURE_OF_LIMIT[option]) <= limit
