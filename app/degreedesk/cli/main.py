"""The `degreedesk` command. The service is imported only when a command runs, so that --help is quick."""

import gc
import os
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from degreedesk import __version__
from degreedesk.cli.quote.command import EXAMPLE, quote
from degreedesk.errors import StartError

cli = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"degreedesk {__version__}")
        raise typer.Exit


@cli.callback()
def options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Price temperature derivatives. The service's settings are DEGREEDESK_* environment variables."""


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="Address to listen on. Any but loopback needs API keys.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="Port to listen on; 0 takes a free one.")] = 8000,
    no_worker: Annotated[bool, typer.Option("--no-worker", help="Leave jobs to separate workers.")] = False,
    demo: Annotated[bool, typer.Option("--demo", help="Add three simulated stations, calibrated, and a book.")] = False,
    processes: Annotated[
        str | None,
        typer.Option(metavar="N", help="Processes that serve, or auto. By default DEGREEDESK_PROCESSES, or 1."),
    ] = None,
) -> None:
    """Bring the database up to date, then serve the API and run jobs."""
    with _process():
        from degreedesk.cli import startup

        startup.serve(host, port, with_worker=not no_worker, with_demo=demo, processes=processes)


@cli.command()
def worker() -> None:
    """Run jobs. Any number of workers may share one database."""
    with _process():
        from degreedesk.cli import startup

        startup.work()


@cli.command()
def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    from degreedesk.cli import startup

    try:
        startup.prepare_database(startup.load_settings())
    except StartError as error:
        sys.exit(f"degreedesk: {error}")
    print("The database is up to date.")


@cli.command()
def backup(file: Annotated[Path, typer.Argument(help="Where to write the copy. It must not exist.")]) -> None:
    """Copy a SQLite database as it stands, while the service runs."""
    from degreedesk.cli import backup, startup

    try:
        backup.back_up(startup.load_settings().database_url, file)
    except StartError as error:
        sys.exit(f"degreedesk: {error}")
    print(f"The database is backed up in {file}.")


cli.command(no_args_is_help=True, epilog=EXAMPLE)(quote)


@contextmanager
def _process() -> Iterator[None]:
    """Treats SIGTERM as Ctrl-C, and ends the process without waiting for the threads of unfinished jobs."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    status = 1
    try:
        yield
        status = 0
    except KeyboardInterrupt:
        status = 0
    except StartError as error:
        print(f"degreedesk: {error}", file=sys.stderr)
    except Exception:
        traceback.print_exc()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def main() -> None:
    # The matrices here are small, and the BLAS's own threads would only compete with the simulation's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Until the process is ready. Imports make little garbage, and looking for it slows them by a fifth.
    gc.disable()
    cli(prog_name="degreedesk")
