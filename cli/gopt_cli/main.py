"""The entry point: runs a command, and turns whatever goes wrong into a message and an exit code."""

import os
import sys
import traceback
from typing import NoReturn

import click

import gopt
from gopt_cli import terminal
from gopt_cli.ampl.arguments import is_ampl_call
from gopt_cli.ampl.command import ampl
from gopt_cli.bench.command import bench
from gopt_cli.bound import bound
from gopt_cli.check import check
from gopt_cli.exit_codes import ExitCode
from gopt_cli.info import info
from gopt_cli.report.command import report
from gopt_cli.solve import solve


@click.group(
    commands=[solve, bench, report, info, check, bound],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(gopt.__version__, "-v", "--version", message="gopt %(version)s")
def commands() -> None:
    """A rigorous global optimiser: finds an interval that provably contains the optimum.

    AMPL and Pyomo run it as `gopt STUB -AMPL [NAME=VALUE]...`, which `gopt -?` explains.
    """


def main() -> NoReturn:
    terminal.set_up()
    # Leave at once: an interrupted solve may still be compiling in its thread, and Numba is slow to
    # tear down. Nothing is lost, as every write is flushed.
    os._exit(_run())


def _run() -> int:
    try:
        if is_ampl_call(sys.argv[1:], commands.commands):
            return ampl(sys.argv[1:])
        return commands.main(prog_name="gopt", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return ExitCode.BAD_INPUT
    except gopt.InputError as error:
        terminal.note(f"Error: {error}")
        return ExitCode.BAD_INPUT
    except click.exceptions.Exit as leaving:  # from a call by AMPL, which does not pass through click
        return leaving.exit_code
    except (click.Abort, KeyboardInterrupt):
        return ExitCode.CTRL_C
    except Exception:
        terminal.note(f"{traceback.format_exc()}\nThis is a fault in gopt. Please report it, with the model.")
        return ExitCode.OUR_FAULT
