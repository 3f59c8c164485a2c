"""`gopt bench`."""

import contextlib
import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import gopt
from gopt_cli import terminal
from gopt_cli.bench.checkpoints import CheckpointFolders
from gopt_cli.bench.cluster_pool import ClusterPool
from gopt_cli.bench.continuing import EarlierRows, location_of, sort_out
from gopt_cli.bench.discovery import ModelFile, find_models
from gopt_cli.bench.messages import Job
from gopt_cli.bench.pool import Pool
from gopt_cli.bench.provenance import digest_of, options_that_matter
from gopt_cli.bench.reference import Reference, read_references
from gopt_cli.bench.results_file import DATA_SUFFIXES, ResultsFile
from gopt_cli.bench.row import Row
from gopt_cli.bench.saved_run import read_rows
from gopt_cli.bench.table import Table
from gopt_cli.bench.totals import exit_code, totals
from gopt_cli.exit_codes import ExitCode
from gopt_cli.files import back_up, check_apart, identity
from gopt_cli.interruption import Interruption
from gopt_cli.options import given, solve_options
from gopt_cli.summary import counted, progress_line


@click.command(short_help="Solve files and folders, one row a model.")
@click.argument(
    "paths", nargs=-1, required=True, metavar="PATH...", type=click.Path(exists=True, readable=False)
)
@click.option("--out", metavar="FILE", help="Also write the rows to a .csv, .jsonl, .md or .tex file.")
@click.option(
    "--continue",
    "continues",
    is_flag=True,
    help="Keep the rows of --out that are of the same models and options, and solve the rest.",
)
@click.option("--reference", metavar="CSV", help="Check the results against rows of name,status,low,high.")
@click.option(
    "--jobs",
    "process_count",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Solve N models at a time; if N > 1, --threads defaults to 1.  [default: 1]",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
@solve_options
@click.option(
    "--checkpoint", metavar="FOLDER", help="Go on from each model's search in this folder, and save it there."
)
@click.option("--resume", metavar="FOLDER", help="Go on from each search that has a file in this folder.")
def bench(
    paths: tuple[str, ...],
    out: str | None,
    continues: bool,
    reference: str | None,
    process_count: int,
    as_json: bool,
    format: str | None,
    scheduler: str | None,
    checkpoint: str | None,
    resume: str | None,
    **options: Any,
) -> ExitCode:
    """Solve each file, and every model below each folder. Limits apply to each model.

    An AMPL model that needs data takes the .dat file of its own name that lies beside it.

    The run carries on past a model that fails. The exit code is 1 if a result is wrong or a solve
    crashed, else 2 if a model is unreadable, else 0.
    """
    _check_folders(checkpoint, resume, options["method"])
    models = find_models(paths)
    references = {} if reference is None else read_references(reference)
    file = None if out is None else ResultsFile(out)
    inputs = [path for model in models for path in (model.path, *gopt.files.read_with(model.path))]
    check_apart({"--out": out, "--checkpoint": checkpoint}, [*inputs, reference])
    if process_count > 1 and options["threads"] is None:
        options["threads"] = 1
    recorded = options_that_matter(options | {"format": format})
    pool = Pool(process_count) if scheduler is None else ClusterPool(scheduler)

    with _reserved(out), pool, Interruption() as interruption:
        earlier = _earlier_rows(out, models, recorded, references) if continues else EarlierRows()
        folders = None if checkpoint is None and resume is None else CheckpointFolders(checkpoint, resume)
        if out and file:
            _back_up_what_goes(out, earlier, continues)
            file.start(earlier.rows)
        left = {model.path: model for model in models if model.path not in earlier.done}
        jobs = [Job(model.path, format, given(options), folders, model.copy) for model in left.values()]
        rows, model_count = list(earlier.standing), len(earlier.standing) + len(jobs)
        table = Table([*left, *(row.path for row in rows)])
        if not as_json:
            terminal.show("\n".join([table.header, *map(table.line, rows)]))
        for row in _run(jobs, pool, interruption):
            row = _judged(_with_provenance(row, left[row.path], recorded, out), references)
            rows.append(row)
            try:
                if file:
                    file.add(row, earlier.outdated.get(row.path))
            finally:  # a full disk must not cost the row
                terminal.show(json.dumps(row.to_dict()) if as_json else table.line(row))

    tell = terminal.note if as_json else terminal.show
    tell("\n" + totals(rows, model_count, options["time_limit"]))
    if reference is not None and all(row.wrong is None for row in rows):
        terminal.note(f"Warning: no result was checked: {reference} lists none of them")
    return interruption.exit_code or exit_code(rows)


def _check_folders(checkpoint: str | None, resume: str | None, method: str | None) -> None:
    if (checkpoint is not None or resume is not None) and method not in (None, "ibba"):
        raise gopt.InputError(f"bench keeps no checkpoints with --method {method}; use --out with --continue")
    if resume is None or os.path.isdir(resume):
        return
    if checkpoint is None or identity(resume) != identity(checkpoint):
        raise gopt.InputError(f"{resume}: --resume must name a folder that --checkpoint has filled")


def _reserved(out: str | None) -> contextlib.AbstractContextManager[None]:
    if out is None or identity(out) is None:  # a device or a pipe needs no lock
        return contextlib.nullcontext()
    return gopt.files.reserved(out)


def _earlier_rows(
    out: str | None, models: list[ModelFile], options: dict[str, Any], references: dict[str, Reference]
) -> EarlierRows:
    if out is None or Path(out).suffix.lower() not in DATA_SUFFIXES:
        raise gopt.InputError(
            "--continue needs --out with a .csv or .jsonl file; `gopt report` converts those"
        )
    rows = read_rows(out) if Path(out).exists() else []
    return sort_out([_judged(row, references) for row in rows], out, models, options)


def _back_up_what_goes(out: str, earlier: EarlierRows, continues: bool) -> None:
    if not continues:
        back_up(out, "without --continue, it is started anew")
    elif earlier.losses:
        kinds = (f"{counted(count, 'row', 'rows')} with {why}" for why, count in earlier.losses.items())
        back_up(out, f"new rows will replace {' and '.join(kinds)}")


def _with_provenance(row: Row, model: ModelFile, options: dict[str, Any], out: str | None) -> Row:
    """If the model was edited during the run, nobody knows which version was solved."""
    digest = model.digest if model.digest == digest_of(model.path) else None
    return replace(row, location=out and location_of(model.path, out), digest=digest, options=options)


def _run(jobs: list[Job], pool: Pool | ClusterPool, interruption: Interruption) -> Iterator[Row]:
    done = 0
    for row in pool.run(jobs, interruption.requested):
        if row:
            done += 1
            yield row
        elif pool.in_progress:
            oldest = pool.in_progress[0]
            terminal.set_live_line(f"{done}/{len(jobs)}  {oldest.model}: {progress_line(oldest)}")


def _judged(row: Row, references: dict[str, Reference]) -> Row:
    if isinstance(row.outcome, gopt.Result) and row.outcome.model in references:
        return replace(row, wrong=references[row.outcome.model].contradicts(row.outcome))
    return replace(row, wrong=None)
