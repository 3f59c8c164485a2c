"""The segments that follow the header, each opened by a letter."""

import math
import sys
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from gopt.model.graph import ONE
from gopt.model.model import Bound, Constraint, Model, Variable
from gopt.readers.builder import ModelBuilder, Objective, Row
from gopt.readers.nl.expressions import ExpressionReader
from gopt.readers.nl.header import Header
from gopt.readers.nl.names import row_names, variable_names
from gopt.readers.nl.streams import Stream
from gopt.readers.operations import weighted_sum
from gopt.readers.reformulations import SOS_SUFFIXES, at_side_or_zero, sets_from_suffixes
from gopt.readers.source import quoted

NOT_ON_VARIABLES = 3  # the bits of a suffix's kind that say what else it belongs to
REAL_SUFFIX = 4  # the bit of a suffix's kind that says its values are not integers

Owner = tuple[str, int]  # "C" and the index of a constraint, or "O" and that of an objective


class Complement(NamedTuple):
    """The variable that a constraint complements, and which of its bounds take part."""

    variable: int
    at_lower: bool
    at_upper: bool


class SegmentReader:
    def __init__(self, stream: Stream, header: Header) -> None:
        self._stream, self._header = stream, header
        self._builder = ModelBuilder(stream.source)
        self._expressions = ExpressionReader(stream, self._builder, header.variables)
        self._nonlinear_parts: dict[Owner, int] = {}
        self._linear_parts: dict[Owner, list[tuple[Fraction, int]]] = {}
        self._maximized: set[int] = set()
        self._bounds: list[tuple[Bound, Bound]] = []
        self._sides: list[tuple[Bound, Bound] | Complement] = []
        self._suffixes: dict[str, dict[int, Fraction]] = {}
        self._starts: dict[int, float] = {}
        self._seen: set[str] = set()
        self._term_counts: Counter[str] = Counter()

    def read(self, objective: int | None) -> Model:
        while not self._stream.at_end():
            self._read_segment(self._stream.key())
        self._check_counts()
        self._check_variable_order()
        self._add_variables()
        self._add_rows()
        if self._suffixes:
            self._add_special_ordered_sets()
        return self._builder.finish(objective)

    def _read_segment(self, key: str) -> None:
        stream, header = self._stream, self._header
        match key:
            case "C":
                index = self._new_index(key, header.constraints, "constraint")
                self._nonlinear_parts[key, index] = self._expressions.expression()
            case "O":
                index = self._new_index(key, header.objectives, "objective")
                if stream.integer():
                    self._maximized.add(index)
                self._nonlinear_parts[key, index] = self._expressions.expression()
            case "J":
                self._read_linear_part(("C", self._new_index(key, header.constraints, "constraint")))
            case "G":
                self._read_linear_part(("O", self._new_index(key, header.objectives, "objective")))
            case "V":
                self._read_defined_variable()
            case "b":
                self._claim(key)
                self._bounds = [self._read_range(stream.key()) for _ in range(header.variables)]
            case "r":
                self._claim(key)
                self._sides = [self._read_sides() for _ in range(header.constraints)]
            case "x":
                self._starts |= self._read_starting_values(header.variables, "variable")
            case "d":
                self._read_starting_values(header.constraints, "constraint")  # of the duals
            case "k" | "K":
                self._seen.add("k")
                self._skip_column_sizes()
            case "S":
                self._read_suffix()
            case "F":
                self._read_function()
            case "L":
                raise stream.error("logical constraints are not supported")
            case _:
                raise stream.error(f"expected the letter of a segment, found {quoted(key)}")

    def _claim(self, segment: str) -> None:
        if segment in self._seen:
            raise self._stream.error(f"segment {segment} appears twice")
        self._seen.add(segment)

    def _new_index(self, key: str, size: int, what: str) -> int:
        index = self._stream.index(size, what)
        self._claim(f"{key}{index}")
        return index

    def _read_linear_part(self, row: Owner) -> None:
        count = self._stream.count()
        self._term_counts[row[0]] += count
        self._linear_parts[row] = self._expressions.linear_terms(count)

    def _read_defined_variable(self) -> None:
        header = self._header
        index = self._new_index("V", header.variables + header.defined_variables, "variable")
        if index < header.variables:
            raise self._stream.error(f"variable {index} is an ordinary one, and cannot be defined")
        count = self._stream.count()
        self._stream.integer()  # where it is used
        terms = [*self._expressions.linear_terms(count), (ONE, self._expressions.expression())]
        self._expressions.defined_variables[index] = weighted_sum(self._builder.graph, terms)

    def _read_sides(self) -> tuple[Bound, Bound] | Complement:
        stream = self._stream
        if (kind := stream.key()) != "5":
            return self._read_range(kind)
        bounds, number = stream.integer(), stream.integer()
        if bounds not in range(4):
            raise stream.error(f"expected a kind of complementarity from 0 to 3, found {bounds}")
        if not 1 <= number <= self._header.variables:
            count = self._header.variables
            raise stream.error(f"a constraint complements variable {number}, but they run from 1 to {count}")
        return Complement(number - 1, at_lower=bounds in (1, 3), at_upper=bounds in (2, 3))

    def _read_range(self, kind: str) -> tuple[Bound, Bound]:
        stream = self._stream
        match kind:
            case "0":
                return stream.bound(), stream.bound()
            case "1":
                return -math.inf, stream.bound()
            case "2":
                return stream.bound(), math.inf
            case "3":
                return -math.inf, math.inf
            case "4":
                value = stream.bound()
                return value, value
        raise stream.error(f"expected a kind of bound from 0 to 4, found {quoted(kind)}")

    def _read_starting_values(self, size: int, what: str) -> dict[int, float]:
        values = {}
        for _ in range(self._stream.count()):
            self._stream.start_record()
            index, value = self._stream.index(size, what), self._stream.real()
            if -sys.float_info.max <= value <= sys.float_info.max:
                values[index] = float(value)
        return values

    def _skip_column_sizes(self) -> None:
        for _ in range(self._stream.count()):
            self._stream.start_record()
            self._stream.integer()

    def _read_suffix(self) -> None:
        """Only those that state special ordered sets bear on the model."""
        stream = self._stream
        kind, count, name = stream.integer(), stream.count(), stream.name()
        is_needed = name in SOS_SUFFIXES and not kind & NOT_ON_VARIABLES
        for _ in range(count):
            stream.start_record()
            if is_needed:
                index = stream.index(self._header.variables, "variable")
                value = stream.number() if kind & REAL_SUFFIX else Fraction(stream.integer())
                self._suffixes.setdefault(name, {})[index] = value
            else:
                stream.integer()
                (stream.real if kind & REAL_SUFFIX else stream.integer)()

    def _read_function(self) -> None:
        index = self._new_index("F", self._header.functions, "imported function")
        self._stream.integer()  # whether it takes strings
        self._stream.integer()  # how many arguments it takes
        self._expressions.imported_functions[index] = self._stream.name()

    def _check_counts(self) -> None:
        """The format has no end mark, so only the header tells that a segment is missing."""
        header = self._header
        rows = Counter(key for key, _ in self._nonlinear_parts)
        constraint_terms = self._term_counts["C"]
        if constraint_terms < header.constraint_terms and self._lacks_only_nonlinear_terms():
            constraint_terms = header.constraint_terms
        for what, declared, found in (
            ("constraints (C segments)", header.constraints, rows["C"]),
            ("objectives (O segments)", header.objectives, rows["O"]),
            ("defined variables (V segments)", header.defined_variables, len(self._defined_variables)),
            ("variable bounds (b segment)", header.variables, len(self._bounds)),
            ("constraint ranges (r segment)", header.constraints, len(self._sides)),
            ("constraint terms (J segments)", header.constraint_terms, constraint_terms),
            ("objective terms (G segments)", header.objective_terms, self._term_counts["O"]),
        ):
            if found != declared:
                hint = "; it may be truncated" if found < declared else ""
                raise self._stream.error(f"the header declares {declared} {what}, the file has {found}{hint}")

    def _lacks_only_nonlinear_terms(self) -> bool:
        """SCIP writes J segments for linear constraints alone, though its header counts all terms.

        Other writers put a k segment before the first J or G, so their files cannot be cut to look like that.
        """
        header = self._header
        if "k" in self._seen or not (self._linear_parts or header.is_like_scips):
            return False
        missing = header.constraint_terms - self._term_counts["C"]
        listed = {index for key, index in self._linear_parts if key == "C"}
        if listed == set(range(header.nonlinear_constraints, header.constraints)):
            return True
        # A linear constraint without its segment is empty only if the nonlinear ones make up the count.
        bodies = (
            part for (key, index), part in self._nonlinear_parts.items() if key == "C" and index not in listed
        )
        return missing == sum(len(self._builder.graph.variable_indices([body])) for body in bodies)

    def _check_variable_order(self) -> None:
        """Only its position makes a variable an integer, so a wrong count would pick the wrong ones."""
        header, index = self._header, self._expressions.last_nonlinear_variable
        if any(header.integers[:-1]) and index >= header.nonlinear_variables:
            cause = f"variable {index} is nonlinear but the header counts it as linear"
            raise self._stream.source.error(f"{cause}, so it is unclear which are integers", "line 5")

    @property
    def _defined_variables(self) -> dict[int, int]:
        return self._expressions.defined_variables

    def _add_variables(self) -> None:
        header = self._header
        names = variable_names(self._stream.source, header)
        for index, (lower, upper) in enumerate(self._bounds):
            if index in header.binaries:
                lower, upper = max(lower, Fraction(0)), min(upper, Fraction(1))
            integer = any(index in group for group in header.integers)
            self._builder.variables.append(
                Variable(names[index], lower, upper, integer, self._starts.get(index))
            )
        # One that is used need be defined only where it is: Pyomo writes a named branch of an `if` this way.
        unused = sorted(self._defined_variables.keys() - self._expressions.used_definitions)
        self._builder.definitions += [(names[index], self._defined_variables[index]) for index in unused]
        self._builder.defined_variables += [
            (names[index], expression) for index, expression in sorted(self._defined_variables.items())
        ]

    def _add_rows(self) -> None:
        names = row_names(self._stream.source, self._header)
        for index, sides in enumerate(self._sides):
            body = self._body(("C", index))
            if isinstance(sides, Complement):
                self._add_complementarity(names[index], body, sides)
            else:
                self._builder.constraints.append(Constraint(names[index], body, *sides))
        for index, name in enumerate(names[self._header.constraints :]):
            self._builder.objectives.append(
                Objective(name, self._body(("O", index)), index in self._maximized)
            )

    def _add_complementarity(self, name: str, body: int, complement: Complement) -> None:
        graph, variable = self._builder.graph, self._builder.variables[complement.variable]
        lower = variable.lower if complement.at_lower else -math.inf
        upper = variable.upper if complement.at_upper else math.inf
        sides = (side if isinstance(side, float) else graph.number(side) for side in (lower, upper))
        rows = at_side_or_zero(graph, Row(graph.variable(complement.variable), *sides), body)
        self._builder.constrain_by(name, rows)

    def _add_special_ordered_sets(self) -> None:
        builder = self._builder
        try:
            builder.restrict_by(sets_from_suffixes(builder.graph, self._suffixes, builder.leaves()))
        except ValueError as error:
            raise self._stream.source.error(str(error)) from None

    def _body(self, row: Owner) -> int:
        terms = [(ONE, self._nonlinear_parts[row]), *self._linear_parts.get(row, ())]
        return weighted_sum(self._builder.graph, terms)
