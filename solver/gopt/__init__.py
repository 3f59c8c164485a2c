"""gopt: a rigorous global optimiser. The names in `__all__` are the whole public API."""

from gopt import files
from gopt.api.bound import bound
from gopt.api.functions import minimize, roots
from gopt.api.remote import connect
from gopt.api.solving import check, describe, solve
from gopt.errors import InputError
from gopt.files import OutputError
from gopt.model.model import Model
from gopt.numerics.forms.names import ARITHMETICS
from gopt.options import METHODS
from gopt.readers import MODEL_SUFFIXES, parse, read
from gopt.result import Result

__version__ = "0.1.0"

__all__ = [
    "ARITHMETICS",
    "METHODS",
    "MODEL_SUFFIXES",
    "InputError",
    "Model",
    "OutputError",
    "Result",
    "bound",
    "check",
    "connect",
    "describe",
    "files",
    "minimize",
    "parse",
    "read",
    "roots",
    "solve",
]
