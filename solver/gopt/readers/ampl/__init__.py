"""AMPL's modelling language.

The parser turns text into statements. The interpreter runs them, which only records declarations and
data, since data may come last. The generator then expands the declarations into a Model.
"""

from gopt.errors import InputError
from gopt.model.model import Model
from gopt.readers.ampl.evaluator import Evaluator
from gopt.readers.ampl.generator import Generator
from gopt.readers.ampl.interpreter import Interpreter
from gopt.readers.ampl.symbols import Symbol
from gopt.readers.builder import ModelBuilder
from gopt.readers.source import Source


def read_mod(source: Source, data: Source | None = None) -> Model:
    return _read(source, data)[0]


def read_mod_if_complete(source: Source) -> Model | None:
    """None if it cannot be read without data, or if it has no data of its own and lives on its defaults."""
    try:
        model, symbols = _read(source, None)
    except InputError:
        return None
    inputs = [each for each in symbols if each.kind in ("set", "parameter") and not each.declaration.body]
    return model if not inputs or any(each.given or each.data_default for each in inputs) else None


def _read(source: Source, data: Source | None) -> tuple[Model, list[Symbol]]:
    builder = ModelBuilder(source)
    evaluator = Evaluator(builder.graph, builder.terms)
    Interpreter(evaluator).run_files(source, data)
    Generator(evaluator, builder).generate()
    return builder.finish(), list(evaluator.symbols.values())
