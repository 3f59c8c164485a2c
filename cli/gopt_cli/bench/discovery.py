"""The model files that the paths on a command line stand for."""

import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple, NoReturn

import gopt
from gopt_cli.bench.provenance import digest_of
from gopt_cli.files import identity, unpacked_name


class ModelFile(NamedTuple):
    path: str
    digest: str | None
    copy: int  # how many models before it have the same name and content


def find_models(paths: Iterable[str]) -> list[ModelFile]:
    """A file stands for itself, whatever it is called; a folder for the models anywhere below it.

    A model that is named twice, by whatever spelling, comes once.
    """
    models: dict[Hashable, ModelFile] = {}
    copies: Counter[tuple[str, str | None]] = Counter()
    for path in paths:
        for model in _models_below(path) if os.path.isdir(path) else [path]:
            name, digest = os.path.basename(model), digest_of(model)
            if (key := (identity(model) or model, name, digest)) not in models:
                models[key] = ModelFile(model, digest, copies[name, digest])
                copies[name, digest] += 1
    return list(models.values())


def _models_below(folder: str) -> list[str]:
    models = [
        os.path.join(parent, name)
        for parent, _, names in os.walk(folder, onerror=_refuse)
        for name in names
        if unpacked_name(name).suffix.lower() in gopt.MODEL_SUFFIXES
    ]
    if not models:
        raise gopt.InputError(f"{folder}: no model files ({', '.join(gopt.MODEL_SUFFIXES)}) in this folder")
    return sorted(models, key=_natural_order)


def _refuse(error: OSError) -> NoReturn:
    raise gopt.InputError(f"{error.filename}: cannot list this folder: {error.strerror}")


def _natural_order(path: str) -> tuple[list[str | int], str]:
    """ex2 before ex10."""
    pieces = re.split(r"([0-9]+)", path.casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], path
