"""The statements of a GAMS file. They are collected until Solve, which makes the model."""

import logging
import math
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.readers.builder import Objective, Side
from gopt.readers.gams import dialect
from gopt.readers.gams.expressions import ExpressionReader, Variable
from gopt.readers.infix.algebra import add_constraint, add_variable
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.parser import TOO_DEEP
from gopt.readers.infix.syntax import Expression, Signed
from gopt.readers.source import Source

logger = logging.getLogger("gopt")

# An equation takes the values that its scalars have at Solve. Only a side that has none is built at once.
EquationSide = int | Expression


@dataclass
class _Equation:
    name: Token
    definition: tuple[EquationSide, str | None, EquationSide] | None = None  # with the relation in between


class GamsReader(ExpressionReader):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._equations: dict[str, _Equation] = {}
        self._models: dict[str, list[_Equation]] = {}
        self._files: set[str] = set()  # for results
        self._has_unbounded_integers = False  # by an option, which says so for every version of GAMS

    def read(self) -> Model:
        try:
            while not self.accept("solve"):
                self._statement()
            self._solve()
            while self.token.kind != "end":
                self._reporting_statement()
        except RecursionError:  # within the limit on nesting, if the caller has used much of the stack
            raise self.error(TOO_DEEP) from None
        return self.builder.finish()

    def _statement(self) -> None:
        if self._pass_over():
            return
        if self.accept("$maxcol"):
            self._check_margin()
            return
        if self.token.text.startswith("$"):
            raise self.error(f"this use of the dollar control option '{self.token.text}' is not supported")
        word = self.name("a Solve statement" if self.token.kind == "end" else "a statement")
        if word.text in dialect.DEFAULT_BOUNDS:
            if not self.accept("variable", "variables"):
                raise self.unexpected("'Variables'")
            self._declare_variables(word.text)
        elif word.text in ("variable", "variables"):
            self._declare_variables(None)
        elif word.text in dialect.SCALAR_WORDS:
            self._declare_scalars()
        elif word.text in ("equation", "equations"):
            for name in self._list(self._explained_name):
                self._equations[self._new(name)] = _Equation(name)
        elif word.text in ("model", "models"):
            self._declare_model()
        elif self.token.text in dialect.CLOSING_BRACKETS:
            raise self.needs_sets("indexed names", word)
        elif self.accept("."):
            self._assign_attribute(word)
        elif self.accept("="):
            if word.text not in self.scalars:
                raise self.error(f"'{self.spelling(word)}' is not declared as a scalar", word)
            self.scalars[word.text] = self.constant(self.expression())
        else:
            self._define_equation(word)
        self._end_statement()

    def _check_margin(self) -> None:
        """GAMS would pass over whatever stands to the right of `$maxcol`."""
        if not self.token.text.isdecimal() or len(self.token.text) > 6:
            raise self.unexpected("a column's number")
        margin = self.advance()
        overhang = re.compile(rf"^(?!\*).{{{int(margin.text)}}}[ \t]*\S", re.MULTILINE)
        if line := overhang.search(self.source.text, margin.offset):
            cause = f"this stands beyond column {margin.text}, where $maxcol ends a line"
            raise self.source.error_at(line.end() - 1, cause)

    def _reporting_statement(self) -> None:
        """After Solve, scalars can no longer change the model."""
        if self._pass_over():
            return
        if self.accept(*dialect.SCALAR_WORDS):
            self._declare_scalars()
        elif self.token.text in self.scalars:
            self.advance()
            self.expect("=")
            self.expression()
        elif self.token.text in dialect.OUTPUT_WORDS or self.token.text in self._files:
            if self.advance().text in ("file", "files"):
                self._files.add(self.token.text)
            while self.token.text not in (";", "solve") and self.token.kind != "end":
                self.advance()
        else:
            raise self.error("after Solve, only Display, Option, scalars and output to files are supported")
        self._end_statement()

    def _end_statement(self) -> None:
        if self.token.kind != "end" and self.token.text not in dialect.STATEMENT_WORDS:
            self.expect(";")

    def _pass_over(self) -> bool:
        """Whether the next statement was Option, Display or an empty one."""
        if not self.accept("option", "options", "display"):
            return bool(self.accept(";"))
        while self.token.text != ";" and self.token.kind != "end":
            if self._starts_line() and self.token.text in dialect.STATEMENT_WORDS:
                return True
            if self._starts_line() and self._starts_assignment():  # or a forgotten semicolon would hide it
                break
            word = self.advance()
            if word.text == "intvarup" and self.accept("=") and self.accept("0"):
                self._has_unbounded_integers = True
            elif word.text in ("clear", "kill", "intvarup") or word.text.startswith("$"):
                raise self.error(f"'{word.text}' may change the model, and is not supported", word)
        self.expect(";")
        return True

    def _starts_assignment(self) -> bool:
        match = dialect.ASSIGNMENT.match(self.source.text, self.token.offset)
        return match is not None and self._is_declared(self.token)

    def _list(self, read_name: Callable[[], Token]) -> Iterator[Token]:
        """Names that a comma or a new line separates. The caller may read on after each."""
        while True:
            yield read_name()
            is_name = self.token.kind == "name" and self.token.text not in dialect.STATEMENT_WORDS
            if not self.accept(",") and not (is_name and self._starts_line()):
                return

    def _starts_line(self) -> bool:
        return "\n" in self.source.text[self.previous.offset : self.token.offset]

    def _explained_name(self) -> Token:
        """A name that is being declared. The text that explains it is passed over."""
        end = self.token.offset + len(self.token.text)
        if self.token.kind == "name" and (text := dialect.UNQUOTED_TEXT.match(self.source.text, end)):
            self.skip_to(text.end())
            if all(word in self.variables for word in text.group().lower().split()):
                cause = "what follows this name only explains it; put commas between variables"
                logger.warning("%s", self.error(cause))
        name = self.name()
        if self.token.text in dialect.CLOSING_BRACKETS:
            raise self.needs_sets("indexed names", name)
        if self.token.kind == "string":
            self.advance()
        return name

    def _declare_variables(self, kind: str | None) -> None:
        listed = set()
        for name in self._list(self._explained_name):
            if name.text in listed:
                raise self.error(
                    f"'{self.spelling(name)}' is listed twice; GAMS ignores the case of a name", name
                )
            listed.add(name.text)
            if name.text not in self.variables:
                self.variables[self._new(name)] = Variable(name, self.graph.variable(len(self.variables)))
            if kind:
                self.variables[name.text].kind = kind

    def _declare_scalars(self) -> None:
        for name in self._list(self._explained_name):
            self.scalars[self._new(name)] = None
            if self.accept("/"):
                self.scalars[name.text] = self._datum()
                self.expect("/")

    def _datum(self) -> Side:
        sign = self.accept("-", "+")
        if self.token.kind != "number" and self.token.text not in ("inf", "eps"):
            raise self.unexpected("a number")
        number = self.unsigned_operand()
        return self.constant(Signed(sign, number) if sign else number)

    def _declare_model(self) -> None:
        token = self._explained_name()
        name = token.text if token.text in self.variables else self._new(token)  # SCIP's is always m
        self.expect("/")
        if self.accept("all"):
            self._models[name] = list(self._equations.values())
        else:
            self._models[name] = [self._equation(member) for member in self._list(self.name)]
        if self.token.text == ".":
            raise self.error("complementarity constraints are not supported")
        self.expect("/")

    def _define_equation(self, name: Token) -> None:
        equation = self._equation(name)
        if equation.definition:
            raise self.error(f"equation '{self.spelling(name)}' is defined twice", name)
        self.expect("..")
        self.builder.terms.row = self.spelling(equation.name)
        left = self._equation_side()
        if not (relation := self.accept(*dialect.RELATIONS)):
            raise self.unexpected("=E=, =L= or =G=")
        equation.definition = (left, dialect.RELATIONS[relation.text], self._equation_side())

    def _equation_side(self) -> EquationSide:
        before, side = self.data_references, self.expression()
        return self.value(side) if self.data_references == before else side

    def _assign_attribute(self, owner: Token) -> None:
        attribute = self.name("an attribute")
        self.expect("=")
        value = self.constant(self.expression())
        variable = self.variables.get(owner.text)
        if variable and attribute.text == "prior" and value == math.inf:
            raise self.error("an infinite priority, which relaxes integrality, is not supported", attribute)
        if variable and attribute.text == "fx":
            variable.attributes.update(lo=value, up=value, l=value)
        elif variable and attribute.text in ("lo", "up", *dialect.HINTS):
            variable.attributes[attribute.text] = value
        elif not self._is_declared(owner):
            raise self.error(f"'{self.spelling(owner)}' is not declared", owner)
        elif owner.text not in self._models and attribute.text not in dialect.HINTS:
            raise self.error(f"the attribute '.{attribute.text}' is not supported here", attribute)

    def _solve(self) -> None:
        model = self.name("the name of a model")
        if model.text not in self._models:
            raise self.error(f"'{self.spelling(model)}' is not declared as a model", model)
        self._objective()  # it may come before the type of model, or after
        self.expect("using")
        self.accept("%")
        kind = self.name("a type of model")
        self.accept("%")
        if kind.text not in (*dialect.MODEL_TYPES, *dialect.RELAXED_MODEL_TYPES):
            raise self.error(f"models of type {kind.text.upper()} are not supported", kind)
        self._objective()
        objectives_wanted = 0 if kind.text == "cns" else 1
        if len(self.builder.objectives) != objectives_wanted:
            raise self.error("Solve needs one 'minimizing' or 'maximizing', or none for a CNS model")
        self._end_statement()
        for variable in self.variables.values():
            self._add_variable(variable, is_relaxed=kind.text in dialect.RELAXED_MODEL_TYPES)
        for equation in self._models[model.text]:
            self._add_equation(equation)
        self._warn_of_negative_bases()

    def _objective(self) -> None:
        if sense := self.accept("minimizing", "maximizing", "min", "max"):
            name = self.name("the objective variable")
            if name.text not in self.variables:
                raise self.error(f"'{self.spelling(name)}' is not declared as a variable", name)
            expression = self.variables[name.text].expression
            objective = Objective(self.spelling(name), expression, sense.text.startswith("max"))
            self.builder.objectives.append(objective)

    def _add_variable(self, variable: Variable, is_relaxed: bool) -> None:
        name, attributes = self.spelling(variable.name), variable.attributes
        lower, upper = self.attribute(variable, "lo"), self.attribute(variable, "up")
        if variable.kind == "binary":
            bounds = [self.builder.bound(lower), self.builder.bound(upper)]
            if any(bound is None or bound < 0 or bound > 1 for bound in bounds):
                raise self.error(f"the binary variable '{name}' has a bound outside 0..1", variable.name)
        if variable.kind == "integer" and "up" not in attributes and not self._has_unbounded_integers:
            message = "%s: the integer %s has no upper bound; old versions of GAMS took 100"
            logger.warning(message, self.source.label, name)
        level = self.builder.bound(attributes["l"]) if "l" in attributes else None
        largest = sys.float_info.max
        start = float(level) if level is not None and -largest <= level <= largest else None
        is_integer = variable.kind in ("binary", "integer") and not is_relaxed
        add_variable(self.builder, name, lower, upper, is_integer, start)

    def _add_equation(self, equation: _Equation) -> None:
        name = self.builder.terms.row = self.spelling(equation.name)
        if equation.definition is None:
            raise self.error(f"equation '{name}' is declared but never defined", equation.name)
        first, relation, second = equation.definition
        left, right = (side if isinstance(side, int) else self.value(side) for side in (first, second))
        if relation:
            add_constraint(self.builder, name, left, relation, right)
        else:
            self.builder.constrain(name, self.graph.subtract(left, right))

    def _warn_of_negative_bases(self) -> None:
        for base, operator in self.whole_powers.items():
            node, least = self.graph.nodes[base], self.builder.bound(base)
            if node.operator is Operator.VARIABLE:
                least = self.builder.variables[int(node.constant)].lower
            if least is None or least < 0:
                cause = "GAMS leaves x**y undefined for x < 0; gopt allows that where y is whole"
                logger.warning("%s", self.error(cause, operator))
                return

    def _equation(self, name: Token) -> _Equation:
        if name.text not in self._equations:
            raise self.error(f"'{self.spelling(name)}' is not declared as an equation", name)
        return self._equations[name.text]

    def _is_declared(self, name: Token) -> bool:
        return any(
            name.text in names for names in (self.variables, self.scalars, self._equations, self._models)
        )

    def _new(self, name: Token) -> str:
        if self._is_declared(name) or name.text in dialect.RESERVED:
            raise self.error(f"the name '{self.spelling(name)}' is reserved or already in use", name)
        return name.text
