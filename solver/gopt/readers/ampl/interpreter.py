"""Runs statements in order: it records declarations and data, and carries out commands."""

import re

from gopt.readers.ampl.commands import Commands
from gopt.readers.ampl.data import DataReader
from gopt.readers.ampl.dialect import AMPL
from gopt.readers.ampl.dimensions import shape_of
from gopt.readers.ampl.errors import Fault, reported
from gopt.readers.ampl.evaluator import INFINITY, Evaluator
from gopt.readers.ampl.limits import MAX_DIMENSION
from gopt.readers.ampl.parser import Parser
from gopt.readers.ampl.symbols import Symbol
from gopt.readers.ampl.syntax import Branch, Command, Data, DataFile, Declaration, Loop, Solve, Statement
from gopt.readers.decimals import COMMA_HINT
from gopt.readers.infix.lexer import tokenize
from gopt.readers.reformulations import SOS_SUFFIXES
from gopt.readers.source import Source

SEVERAL_MODELS = "the second file must hold the first one's data; to solve several models, use `gopt bench`"


class Interpreter:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._symbols = evaluator, evaluator.symbols
        self._commands = Commands(evaluator)
        self._data: Source | None = None
        self._unread_data: Source | None = None
        self._is_solved = False

    def run_files(self, model: Source, data: Source | None) -> None:
        if data:
            _require_no_objective(data)
        self._data = self._unread_data = data
        self._run_file(model, is_data=False)
        self._is_solved = False
        self._run_data_file()
        self._commands.warn_of_doubts(model)

    def _run_data_file(self) -> None:
        data, self._unread_data = self._unread_data, None
        if data:
            self._run_file(data, is_data=True)

    def _run_file(self, source: Source, *, is_data: bool) -> None:
        parser = Parser(source, self._symbols, is_data=is_data)
        while parser.token.kind != "end":
            with reported(source, parser.token):
                if statement := parser.statement():
                    self._run(statement, source)

    def _run(self, statement: Statement, source: Source) -> None:
        evaluator = self._evaluator
        evaluator.budget.spend()
        if self._is_solved and isinstance(statement, Declaration | Data | DataFile):
            raise Fault("declarations and data after 'solve' or 'end' are not supported")
        match statement:
            case Declaration():
                self._declare(statement, source)
            case Data():
                self._read_data(statement, source)
            case DataFile() if self._unread_data:
                self._run_data_file()
                self._is_solved = False  # its `end` ends only itself
            case DataFile():
                raise Fault("a model cannot open other files ('data'); name one data file after the model")
            case Solve():
                self._is_solved = True
            case Command():
                self._command(statement, source)
            case Loop() if statement.body:  # otherwise it only prints
                for _ in evaluator.sets.each_of_fixed(statement.indexing):
                    for inner in statement.body:
                        self._run(inner, source)
            case Branch() if statement.then or statement.otherwise:
                for inner in statement.then if evaluator.holds(statement.condition) else statement.otherwise:
                    self._run(inner, source)

    def _declare(self, declaration: Declaration, source: Source) -> None:
        name = declaration.token
        symbol = Symbol(declaration, source, *shape_of(declaration, self._symbols))
        if max(symbol.subscript_count, symbol.dimension) > MAX_DIMENSION:
            raise Fault(f"a set may have at most {MAX_DIMENSION} dimensions", name)
        if declaration.kind == "check":
            self._evaluator.checks.append(symbol)
        elif name.text in self._symbols or name.text == INFINITY:
            advice = f": {SEVERAL_MODELS}" if source is self._data else ""
            raise Fault(f"{name.text} is already declared{advice}", name)
        else:
            self._symbols[name.text] = symbol

    def _read_data(self, statement: Data, source: Source) -> None:
        reader = DataReader(statement, source, self._symbols)
        try:
            reader.read()
        except Fault as fault:
            if re.search(r"\d,\d", source.text[statement.token.offset : statement.words[-1].offset + 1]):
                fault.cause += COMMA_HINT
            raise
        for symbol in reader.changed:
            self._evaluator.store.forget(symbol)

    def _command(self, command: Command, source: Source) -> None:
        word, symbol = command.token.text, self._commands.target(command)
        only_starts = word == "let" and symbol.kind in ("variable", "constraint") and not symbol.fixed
        if not self._is_solved:
            self._commands.run(command, source)
        elif command.suffix in SOS_SUFFIXES or not only_starts:
            raise Fault(f"a change to the model ('{word}') after 'solve' or 'end' is not supported")


def _require_no_objective(data: Source) -> None:
    """Asked first, since a second model that shares a name with the first would fail as bad data."""
    if "minimize" not in data.text and "maximize" not in data.text:
        return  # large data need not be split into tokens twice
    previous = ";"
    for token in tokenize(data, AMPL.tokens):
        if token.kind == "end":
            return
        if token.text in ("minimize", "maximize") and previous in (";", "}"):
            raise data.error_at(token.offset, f"this file brings an objective of its own: {SEVERAL_MODELS}")
        previous = token.text
