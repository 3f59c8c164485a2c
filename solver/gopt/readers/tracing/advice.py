"""What to write in place of something that cannot be followed.

Python tells a symbol only that it is wanted as a truth value or a number. The user's line suggests by whom.
"""

import re

import numpy as np

_EXTREMES = "write np.maximum(a, b) or np.minimum(a, b), or np.max(x) or np.min(x) for an array"
_BRANCHES = "write np.where(condition, a, b), and join conditions with &, | and ~"
SORTING = "write np.max(x) or np.min(x) for the extremes, or put the variables in order with constraints"
INDEXING = "write np.interp(k, np.arange(len(table)), table) for table[k], or np.where"
MASKED = "a masked array would lose its mask; write a.filled(0), or select with ~a.mask"
BITWISE = "&, |, ^ and ~ are for NumPy's comparisons; write (a < b) & (c < d) in brackets, and ** for a power"
COUNTING = "NumPy does not add or subtract comparisons as numbers; write a | b, or 1*a + 1*b to count them"
TO_FLOATS = "convert to floats first, as in a.astype(float) or 1.0 * a"
OBJECTS = (
    "the type of an array of objects is not known; write np.array([a, b]) for a list, and no dtype=object"
)
SELECTING = (
    "the number of items depends on a variable; write np.where(condition, x, 0) in place of x[condition]"
)
FLOAT_TYPE = "leave out the type, and write y for np.float64(y), or np.array([a, b])"
_FLOAT_ARRAY = "to store a variable in an array of data, copy it with np.array(data), or write a = a + b"
_LISTS = "write np.array([a, b]) for [a, b]"
_WHOLE = "write np.floor, np.trunc or np.rint; a variable that `integrality` marks is whole already"

_STORES = r"\]\s*=[^=]|[-+*/|&^]=|\bout="

_FOR_TRUTH = {
    r"(?<![.\w])(max|min)\(": ("the built-in max and min compare values", _EXTREMES),
    r"\bsort": ("sorting compares values", SORTING),
    r"\b(if|elif|while|and|or|not|assert|any|all|bool)\b": ("a branch depends on a variable", _BRANCHES),
    _STORES: (
        "an array of plain truth values cannot hold a variable",
        "make it by np.zeros_like(x, bool), or write a = a | b",
    ),
    r"np\.[\w.]+\((.*[ =])?\[": ("NumPy compares the items of a list", _LISTS),
}
_FOR_FLOAT = {
    r"(?<![.\w])float\(": ("float() needs a number", "leave it out"),
    r"\bfloat(16|32|64)?\b": ("a conversion to float needs numbers", FLOAT_TYPE),
    _STORES: ("an array of floats cannot hold a variable", _FLOAT_ARRAY),
}
_NUMPY_NAMES = {"fsum": "np.sum", "dist": "np.linalg.norm(p - q)"} | {
    name: f"scipy.special.{name}" for name in ("erf", "erfc")
}


def for_truth_value(line: str) -> str:
    usual = "an `if`, `and`, `or`, max, min or sort needs a truth value", f"{_BRANCHES}; or {_EXTREMES}"
    return _first_match(_FOR_TRUTH, line, usual)


def for_float(line: str) -> str:
    for name in re.findall(r"\bmath\.(\w+)\(", line):
        if name in _NUMPY_NAMES or hasattr(np, name):
            return f"math.{name} needs a number, not a variable; write {_NUMPY_NAMES.get(name, 'np.' + name)}"
    usual = (
        "a variable is converted to float",
        f"write np.sin for math.sin and so on, and leave out float(); {_FLOAT_ARRAY}",
    )
    return _first_match(_FOR_FLOAT, line, usual)


def for_integer(line: str) -> str:
    if re.search(r"\[\s*(int|round)\(", line):
        return for_index(line)
    if re.search(_STORES, line) and not re.search(r"\bint\(", line):
        return f"an array of plain ints cannot hold a variable; {TO_FLOATS}"
    return f"a variable is converted to int; {_WHOLE}"


def for_list(line: str) -> str:
    if re.search(r"\]\s*=[^=]", line):
        return f"an array of plain numbers cannot hold a variable; {_FLOAT_ARRAY}"
    return f"a list of comparisons or integers would lose its type; {_LISTS}"


def for_index(line: str) -> str:
    return f"an index, a key or a count depends on a variable; {INDEXING}"


def for_type(scalar_type: type) -> str:
    name = np.dtype(scalar_type).name
    if np.dtype(scalar_type).kind != "f":
        return f"a variable becomes a {name}; gopt has real arithmetic only"
    return f"NumPy rounds this to {name}, which cannot be followed; use float64, as in a.astype(float)"


def for_class(kind: type) -> str:
    if issubclass(kind, np.ma.MaskedArray):
        return MASKED
    operators = ", and @ for its products" if issubclass(kind, np.matrix) else ""
    return f"a {kind.__name__} does not compute as an array does; write np.asarray(a){operators}"


def for_failure(error: Exception) -> str:
    """For an exception that the function raised on symbols, and not on numbers."""
    if "indices" in str(error):
        return (
            f"no index may depend on a variable: {INDEXING}, and np.where(condition, x, 0) for x[condition]"
        )
    if re.search("no supported conversion|unsupported data types", str(error)):
        return "a sparse matrix can only multiply variables, as in A @ x; write A.toarray() for the rest"
    if "loop of ufunc" in str(error):
        return _LISTS
    return "use only arithmetic, and the functions of NumPy and scipy.special"


def for_function(name: str) -> str:
    if re.search("sort|median|tile|partition|unique|argm", name):
        return f"{name} depends on the order of the values; {SORTING}"
    if re.search("nan|isinf|isfinite", name):
        return f"{name} is not needed, as a point where the function is undefined is infeasible; leave it out"
    if name in ("linalg.solve", "linalg.inv", "linalg.lstsq"):
        return (
            f"{name} cannot be followed; write np.linalg.inv(A) @ b if A holds plain numbers, "
            "or else make the solution y variables too, with the constraint A @ y = b"
        )
    return f"{name} cannot be followed on variables; write it out in arithmetic and elementary functions"


def _first_match(table: dict[str, tuple[str, str]], line: str, usual: tuple[str, str]) -> str:
    return "; ".join(next((found for pattern, found in table.items() if re.search(pattern, line)), usual))
