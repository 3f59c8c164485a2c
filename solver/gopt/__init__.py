"""gopt: a rigorous global optimiser. The names in `__all__` are the whole public API."""

from gopt import files
from gopt.api import check, describe, solve
from gopt.bounding import bound
from gopt.errors import InputError
from gopt.files import OutputError
from gopt.forms.names import ARITHMETICS
from gopt.functions import minimize, roots
from gopt.model.model import Model
from gopt.options import METHODS
from gopt.readers import MODEL_SUFFIXES, parse, read
from gopt.remote import connect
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
