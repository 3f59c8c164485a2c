"""The lines of a .dag file: `<7>` is a node, `<E>` an edge, `<N>` a fact about the model, `<H>` a hint."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction

from gopt.errors import InputError
from gopt.model.graph import ONE, ZERO
from gopt.model.model import Bound
from gopt.readers.decimals import COMMA_HINT, exact_decimal
from gopt.readers.source import Source, quoted

_FIELD = re.compile(r"'.*'|[:,\[\]]|[^\s:,\[\]]+")
_INFINITIES = {"I": math.inf, "+I": math.inf, "-I": -math.inf}


@dataclass
class DagNode:
    offset: int  # of its operator in the text
    operator: str = ""
    constant: Fraction | None = None  # the value of a C node, or another's attribute `d`
    variable: int = 0  # the index of a V node
    bounds: tuple[Bound, Bound] | None = None
    children: list[tuple[Fraction, int]] = field(default_factory=list)  # each with its edge's weight


@dataclass
class Dag:
    variable_count: int | None = None  # without AMPL's defined variables, which are numbered after the others
    nodes: dict[int, DagNode] = field(default_factory=dict)
    constraints: dict[int, int] = field(default_factory=dict)  # the node of each
    variable_names: dict[int, str] = field(default_factory=dict)
    constraint_names: dict[int, str] = field(default_factory=dict)
    objective: int | None = None
    maximize: bool = False
    objective_offset: Fraction = ZERO
    objective_factor: Fraction = ONE


class _Line:
    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source, self._end = source, end
        self._fields = list(_FIELD.finditer(source.text, start, end))[::-1]
        self.offset = start  # of the field taken last

    def __bool__(self) -> bool:
        return bool(self._fields)

    def error(self, cause: str) -> InputError:
        return self._source.error_at(self.offset, cause)

    def word(self) -> str:
        if not self._fields:
            raise self._source.error_at(self._end, "the line ends too early; the file may be truncated")
        match = self._fields.pop()
        self.offset = match.start()
        return match.group()

    def accept(self, word: str) -> bool:
        if not self._fields or self._fields[-1].group() != word:
            return False
        self.word()
        return True

    def expect(self, *words: str) -> str:
        if (found := self.word()) not in words:
            raise self._unexpected(" or ".join(map(repr, words)), found)
        return found

    def has_attribute(self) -> bool:
        return any(match.group() == ":" for match in self._fields)

    def index(self, word: str | None = None) -> int:
        word = self.word() if word is None else word
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise self._unexpected("an index", word)
        return int(word)

    def number(self) -> Fraction:
        try:
            return exact_decimal(self.word())
        except ValueError as error:
            raise self.error(str(error)) from None

    def bound(self) -> Bound:
        for word, infinity in _INFINITIES.items():
            if self.accept(word):
                return infinity
        return self.number()

    def name(self) -> str:
        if not re.fullmatch(r"'.*'", word := self.word()):
            raise self._unexpected("a name in quotes", word)
        return word[1:-1]

    def finish(self) -> None:
        if self._fields:
            raise self._unexpected("the end of the line", self.word())

    def _unexpected(self, wanted: str, found: str) -> InputError:
        hint = COMMA_HINT if found == "," else ""
        return self.error(f"expected {wanted}, found {quoted(found)}{hint}")


def parse(source: Source) -> Dag:
    dag = Dag()
    edges: list[tuple[int, int, Fraction, int]] = []
    for match in re.finditer(r".+", source.text):
        line = _Line(source, *match.span())
        if not line or line.accept("<H>"):
            continue
        if line.accept("<E>"):
            edges.append((line.index(), line.index(), line.number(), match.start()))
        elif line.accept("<N>"):
            _read_fact(line, dag)
        else:
            _read_node(line, dag)
        line.finish()
    for parent, child, weight, offset in edges:
        for end in (parent, child):
            if end not in dag.nodes:
                raise source.error_at(offset, f"there is no node {end}; the file may be truncated")
        dag.nodes[parent].children.append((weight, child))
    return dag


def _read_node(line: _Line, dag: Dag) -> None:
    if not re.fullmatch(r"<\d+>", tag := line.word()):
        raise line.error(f"expected <N>, <E>, <H> or a node such as <7>, found {quoted(tag)}")
    if (index := line.index(tag[1:-1])) in dag.nodes:
        raise line.error(f"node {index} appears twice")
    node = dag.nodes[index] = DagNode(line.offset)
    while line.has_attribute():
        _read_attribute(line, node)
    node.operator, node.offset = line.word(), line.offset
    if node.operator in ("V", "C") and node.constant is not None:
        raise line.error(f"the attribute 'd' is not supported on a {node.operator} node")
    if node.operator == "V":
        node.variable = line.index()
    elif node.operator == "C":
        node.constant = line.number()


def _read_attribute(line: _Line, node: DagNode) -> None:
    kind = line.word()
    if kind == "b" and node.bounds is None:
        line.expect("[")
        lower = line.bound()
        line.expect(",")
        node.bounds = (lower, line.bound())
        line.expect("]")
    elif kind == "d" and node.constant is None:
        node.constant = line.number()
    else:
        raise line.error(f"the node attribute {quoted(kind)} is repeated or not supported")
    line.expect(":")


def _read_fact(line: _Line, dag: Dag) -> None:
    match kind := line.word():
        case "V":
            dag.variable_count = line.index()
        case "M":
            if dag.objective is not None:
                raise line.error("several objectives are not supported")
            dag.objective, dag.maximize = line.index(), line.expect("min", "max") == "max"
        case "O":
            line.name()
            if line.accept(":"):
                line.expect("d")
                dag.objective_offset = line.number()
                dag.objective_factor = line.number() if line.accept(",") else ONE
        case "c":
            if (index := line.index()) in dag.constraints:
                raise line.error(f"constraint {index} appears twice")
            dag.constraints[index] = line.index()
        case "N" | "C":
            index = line.index()
            (dag.variable_names if kind == "N" else dag.constraint_names)[index] = line.name()
        case "S":  # a constraint that AMPL's presolve removed
            line.name()
        case "F":  # a variable that it fixed, and replaced by this value
            line.name()
            line.number()
        case _:
            raise line.error(f"<N> lines of kind {quoted(kind)} are not supported")
