"""The command line of the AMPL Solver Library: `gopt [FLAG]... STUB [-AMPL] [NAME=VALUE]...`."""

import os
import re
from collections.abc import Container
from dataclasses import dataclass, field

import gopt

SOLVE_FLAG = "-AMPL"  # AMPL may add letters, which are about what a solver echoes
QUESTIONS = ("-=", "-?", "-!", "-v")

USAGE = """\
usage: gopt [FLAG]... STUB [-AMPL] [NAME=VALUE]...

Solves STUB.nl as an AMPL solver. `gopt --help` lists the other commands.

  -AMPL    write STUB.sol, for AMPL or Pyomo
  -s       write STUB.sol without -AMPL
  -o FILE  write the .sol file to FILE
  -e       do not echo the keywords
  --       end of the flags
  -=       list the keywords
  -!       list the result codes
  -v       show the version
  -?       show this text"""

_FLAG = re.compile(r"-[A-Za-z=?!-]")  # unlike a negative value


@dataclass
class Arguments:
    stub: str = ""
    assignments: list[str] = field(default_factory=list)
    question: str = ""  # one of QUESTIONS, which needs no stub
    is_from_ampl: bool = False
    writes_solution: bool = False
    solution_path: str = ""
    echoes: bool = True


def is_ampl_call(words: list[str], commands: Container[str]) -> bool:
    if any(word.startswith(SOLVE_FLAG) for word in words):
        return True
    if not words or words[0] in commands:
        return False
    first = words[0]
    if first.startswith("-"):
        return first in ("-s", "-e", "-=", "-?", "-!", "--") or first.startswith(("-o", "-b"))
    has_keyword = any(re.match(r"[\w:]+=", word) for word in words[1:2])
    return first.endswith(".nl") or has_keyword or os.path.isfile(f"{first}.nl")


def parse(words: list[str]) -> Arguments:
    arguments, operands = Arguments(), []
    remaining = iter(words)
    for word in remaining:
        if word.startswith(SOLVE_FLAG):
            arguments.is_from_ampl = True
        elif word == "--":
            operands.append(next(remaining, ""))
        elif word in QUESTIONS:
            return Arguments(question=word)
        elif word == "-s":
            arguments.writes_solution = True
        elif word == "-e":
            arguments.echoes = False
        elif word.startswith("-o"):
            arguments.solution_path = word.removeprefix("-o") or next(remaining, "")
            if not arguments.solution_path:
                raise gopt.InputError("-o needs the name of a file")
        elif _FLAG.match(word):
            cause = f"{word} is no flag of gopt as an AMPL solver; `gopt -?` lists those"
            raise gopt.InputError(f"{cause}, and `gopt solve --help` the options of `gopt solve`")
        else:
            operands.append(word)
    if not operands:
        raise gopt.InputError(f"no model was named; {USAGE.splitlines()[0]}")
    arguments.stub = operands[0].removesuffix(".nl")  # AMPL leaves the suffix out, and Pyomo does not
    arguments.assignments = operands[1:]
    return arguments
