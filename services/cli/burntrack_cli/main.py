"""The `burntrack` command."""

import atexit
import gc
import warnings
from typing import Annotated

import typer

from burntrack.errors import InputError
from burntrack_cli import terminal
from burntrack_cli.commands import (
    backup,
    demo,
    evaluate,
    export,
    kernels,
    keys,
    notify,
    plan,
    reprocess,
    run,
    services,
    settings,
    simulate,
    submit,
    up,
)
from burntrack_cli.errors import CommandError
from burntrack_cli.kernel_cache import provide_kernel_cache
from burntrack_cli.threads import use_one_blas_thread

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2

# Typer's own tracebacks would show local variables, keys among them.
app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

app.command("run")(run.run)
app.command("up")(up.up)
app.command("submit")(submit.submit)
app.command("notify")(notify.notify)
app.command("export")(export.export)
app.command("plan")(plan.plan)
app.command("demo")(demo.demo)
app.command("simulate")(simulate.simulate)
app.command("evaluate")(evaluate.evaluate)
app.command("settings")(settings.show_settings)
app.add_typer(keys.app, name="keys")
app.command("backup")(backup.backup)
app.command("restore")(backup.restore)
app.command("reprocess")(reprocess.reprocess)
app.command("migrate")(services.migrate)
app.command("serve")(services.serve)
app.command("worker")(services.worker)
app.command("compile")(kernels.compile_ahead)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"burntrack {version('burntrack')}")
        raise typer.Exit


@app.callback()
def burntrack(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Maneuver detection and catalog keeping for high orbits, from optical tracks."""


def main() -> None:
    use_one_blas_thread()
    gc.set_threshold(200_000)  # The filter makes many small values and few cycles.
    atexit.register(gc.freeze)  # Spares the interpreter half a second of tidying what is about to vanish.
    warnings.showwarning = terminal.show_warning
    try:
        provide_kernel_cache()
        app(prog_name="burntrack")
    except InputError as error:
        terminal.fail(str(error), EXIT_BAD_INPUT)
    except CommandError as error:
        terminal.fail(str(error), EXIT_FAILED)
    except OSError as error:
        terminal.fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), EXIT_FAILED)
