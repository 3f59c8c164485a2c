"""A tape's affine forms in any arithmetic: a family, a rounding, a kind of line, and perhaps intervals."""

from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.binary import binary_image
from gopt.numerics.forms.families import FAMILIES, Form
from gopt.numerics.forms.names import parts_of
from gopt.numerics.forms.roundings import ROUNDINGS, total
from gopt.numerics.functions import Function, derivatives, image, is_defined
from gopt.numerics.interval import (
    ENTIRE,
    ONE,
    ZERO,
    Interval,
    clip,
    exactly,
    hull,
    intersect,
    is_bounded,
    is_empty,
    magnitude,
    midpoint,
    multiply,
    scale,
    subtract,
)
from gopt.numerics.lines import NO_LINE, Line, central_plane, chebyshev_line
from gopt.runtime.compiling import Array

SQUARE, RECIPROCAL = (Function(int(Operator.POWER), Interval(power, power)) for power in (2.0, -1.0))


class NowhereDefined(ArithmeticError):
    """No point of the box has every node defined and within its range."""


def min_range_line(f: Function, x: Interval) -> Line:
    """The flattest slope that f takes, so that the line's range is no wider than f's."""
    slope = clip(0.0, derivatives(f, x).slope)
    if not (is_bounded(x) and is_defined(f, x) and 0 < abs(slope) < ENTIRE.upper):
        return NO_LINE
    # f - slope * x is then monotone, so its ends enclose it.
    return Line(slope, hull(*(subtract(image(f, exactly(end)), scale(slope, exactly(end))) for end in x)))


class Arithmetic:
    def __init__(self, name: str, linearisation: str | None) -> None:
        self._is_hybrid, rounding, family = parts_of(name)
        self._round, self.family = ROUNDINGS[rounding], FAMILIES[family]()
        is_chebyshev = linearisation == "chebyshev" if linearisation else self._is_hybrid
        self._line = chebyshev_line if is_chebyshev else min_range_line

    def evaluate(self, tape: Tape, known: Array) -> tuple[list[Form], list[Interval]]:
        """Each node's form and range. A hybrid uses all the known ranges; the others, only the box."""
        forms: list[Form] = []
        ranges: list[Interval] = []
        for index, bounds in enumerate(Interval(*each) for each in known.tolist()):
            if index < tape.variable_count:
                forms.append(self._variable(index, bounds))
                ranges.append(bounds)
                continue
            form, natural = self._node(tape, index, forms, ranges)
            found = self.family.range(form)
            forms.append(form)
            ranges.append(
                _checked(intersect(intersect(found, natural), bounds) if self._is_hybrid else found)
            )
        return forms, ranges

    def _variable(self, index: int, x: Interval) -> Form:
        if not is_bounded(x):
            return Form(ZERO, {}, x)
        anchor = exactly(self.family.anchor(x))
        return Form(anchor, {index: exactly(magnitude(subtract(x, anchor)))}, ZERO)

    def _node(
        self, tape: Tape, index: int, forms: list[Form], ranges: list[Interval]
    ) -> tuple[Form, Interval]:
        """A node's form, and its range in interval arithmetic."""
        node = tape.nodes[index]
        operator, constant = int(node["operator"]), Interval(float(node["lower"]), float(node["upper"]))
        if operator == Operator.LINEAR:
            terms = tape.terms[node["first"] : node["last"]].tolist()
            weights = [(Interval(lower, upper), argument) for lower, upper, _, argument in terms]
            natural = total([constant, *(multiply(weight, ranges[argument]) for weight, argument in weights)])
            form = self._combine([(weight, forms[argument]) for weight, argument in weights], constant)
            return form, natural
        left, right = forms[node["left"]], forms[node["right"]]
        x, y = ranges[node["left"]], ranges[node["right"]]
        if operator >= FIRST_FUNCTION:
            f = Function(operator, constant)
            return self._product(left, left) if f == SQUARE else self._apply(f, left, x), image(f, x)
        natural = _checked(binary_image(operator, x, y))
        if operator in (Operator.MULTIPLY, Operator.DIVIDE):
            factor = right if operator == Operator.MULTIPLY else self._apply(RECIPROCAL, right, y)
            return self._product(left, factor), natural
        plane = central_plane(operator, natural, x, y)
        if not is_bounded(plane.offset):
            return self._combine([], natural), natural
        slopes = [(exactly(plane.left), left), (exactly(plane.right), right)]
        return self._combine(slopes, plane.offset), natural

    def _apply(self, f: Function, form: Form, x: Interval) -> Form:
        line = self._line(f, x)
        if not is_bounded(line.offset):
            return self._combine([], _checked(image(f, x)))
        return self._combine([(exactly(line.slope), form)], line.offset)

    def _product(self, x: Form, y: Form) -> Form:
        """x*y = b*x + a*(y - b) + (x - a)(y - b), where a and b are the centres."""
        deviation = Form(ZERO, y.coefficients, y.error)
        return self._combine([(y.centre, x), (x.centre, deviation)], ZERO, self.family.remainder(x, y))

    def _combine(self, terms: list[tuple[Interval, Form]], offset: Interval, error: Interval = ZERO) -> Form:
        """offset + error + the sum of weight * form."""
        middle = exactly(midpoint(offset))
        centre, slip = self._round([(ONE, middle), *((weight, form.centre) for weight, form in terms)])
        errors = [
            error,
            slip,
            subtract(offset, middle),
            *(multiply(weight, form.error) for weight, form in terms),
        ]
        coefficients = {}
        for symbol in dict.fromkeys(symbol for _, form in terms for symbol in form.coefficients):
            products = [
                (weight, form.coefficients[symbol]) for weight, form in terms if symbol in form.coefficients
            ]
            coefficients[symbol], slip = self._round(products)
            errors.append(multiply(slip, self.family.symbol))
        if not all(map(is_bounded, [centre, *coefficients.values()])):  # an overflow
            return Form(ZERO, {}, ENTIRE)
        return self.family.settle(Form(centre, coefficients, total(errors)))


def _checked(x: Interval) -> Interval:
    if is_empty(x):
        raise NowhereDefined
    return x
