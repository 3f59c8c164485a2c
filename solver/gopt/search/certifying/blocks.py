"""A bound from separable blocks (see `presolve/blocks.py`): a tree for each, and an identity for their sum.

A block f that is least along a whole ray is bounded over the shares y = x / s, where s is the sum of its
variables. Then f(x) = s * f(y) + a(x) * log(s), for a linear a that is all but zero.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.checking.enclosures import Enclosures
from gopt.checking.intervals import Undefined, to_end
from gopt.checking.operators import Operation
from gopt.checking.proof.text import Refusal
from gopt.model.graph import ONE, ZERO
from gopt.model.model import Constraint, Model
from gopt.model.operators import Operator
from gopt.model.tape import record
from gopt.presolve.blocks import Block, Separation, factor_of_logarithms, separate
from gopt.runtime.compiling import Array
from gopt.search.certifying.sums import with_tied_sums
from gopt.search.certifying.tree import ProofSearch, with_known_limits
from gopt.search.certifying.writer import Names, ProofWriter
from gopt.search.global_bounds.priced_blocks import prices_at

USED_SHARE = 0.99  # of the distance from the target to the bound that the blocks would give at best


class Lemma(NamedTuple):
    """A priced block equals `scale` * the objective of `model` + `rest`. Those two are nodes."""

    model: Model
    names: Names
    scale: int
    rest: int
    least: Fraction  # what its objective is expected to be at least


class BlockProof:
    """`may_hold` tells whether a model's objective seems to stay above a number. `grow` searches a tree."""

    def __init__(
        self,
        writer: ProofWriter,
        may_hold: Callable[[Model, float], bool],
        grow: Callable[[ProofSearch], None],
    ) -> None:
        self._writer, self._may_hold, self._grow = writer, may_hold, grow

    def attempt(self, model: Model, best: Array, target: float) -> None:
        """Tries to bound each block. It writes no tree unless all seem likely to succeed."""
        model = replace(model, constraints=tuple(row for row in model.constraints if not row.implied))
        if separation := separate(model):
            prices = prices_at(separation, record(model)[0], best)
            if np.isfinite(prices).all():
                with contextlib.suppress(Refusal, Undefined, OverflowError):
                    self._prove(separation, list(map(Fraction, prices.tolist())), best, Fraction(target))

    def _prove(self, separation: Separation, prices: list[Fraction], best: Array, target: Fraction) -> None:
        writer, model = self._writer, separation.model
        lemmas = [self._lemma(separation.priced(block, prices), block, best) for block in separation.blocks]
        priced_rows = [(price, row.body) for price, row in zip(prices, model.constraints, strict=True)]
        names = self._names(model)
        others = self._sum(
            [names[model.graph.linear(priced_rows, separation.offset)], *(each.rest for each in lemmas)]
        )
        spare = writer.range_of(others)[0] + sum(lemma.least for lemma in lemmas) - target
        if spare <= 0:
            return
        share = USED_SHARE * spare / len(lemmas)
        targets = [float(lemma.least - share / writer.range_of(lemma.scale)[1]) for lemma in lemmas]
        for lemma, least in zip(lemmas, targets, strict=True):
            if not self._may_hold(with_known_limits(lemma.model, writer, lemma.names), least):
                return
        parts = [others]
        for lemma, least in zip(lemmas, targets, strict=True):
            self._grow(ProofSearch(writer, lemma.model, lemma.names, least))
            factors = (lemma.scale, lemma.names[lemma.model.objective])
            parts.append(writer.node(Operation(Operator.MULTIPLY, factors)))
        writer.equate(writer.statement.objective, self._sum(parts))

    def _lemma(self, priced: Model, block: Block, best: Array) -> Lemma:
        graph, names = priced.graph, self._names(priced)
        if block.drift is None:
            box = [(Fraction(x), Fraction(x)) for x in best.tolist()]
            value, _ = Enclosures(graph, [priced.objective], box)[priced.objective]
            return Lemma(priced, names, names[graph.number(1)], names[graph.number(0)], Fraction(value))
        total = graph.sum(map(graph.variable, block.variables))
        leaves = list(range(len(priced.variables)))
        for index in block.variables:
            leaves[index] = names[graph.divide(graph.variable(index), total)]
        shares = Names(self._writer, graph, leaves)
        self._writer.equate(shares[total], names[graph.number(1)])
        factor = factor_of_logarithms(graph, block.terms) or {}
        linear = graph.linear((weight, graph.variable(index)) for index, weight in factor.items())
        rest = graph.multiply(linear, graph.apply(Operator.LOG, total))
        on_simplex = replace(priced, constraints=(Constraint("shares", total, ONE, ONE),))
        return Lemma(
            with_tied_sums(on_simplex, self._writer, shares), shares, names[total], names[rest], ZERO
        )

    def _names(self, model: Model) -> Names:
        return Names(self._writer, model.graph, range(len(model.variables)))

    def _sum(self, nodes: list[int]) -> int:
        return self._writer.node(Operation(Operator.LINEAR, tuple(nodes), (to_end(ONE),) * len(nodes)))
