"""The commands. Each imports what it needs when it runs, so that --help is quick."""

import sys
from itertools import count
from pathlib import Path
from typing import Any

import click

from pvexcel import api
from pvexcel.cli.options import FILE, reports_plainly, takes_book, takes_import_options, writes_book
from pvexcel.cli.output import BAD_INPUT, FAULT, progress_display, show
from pvexcel.model.errors import bad_input
from pvexcel.model.version import VERSION

_EXAMPLES = "village, campus, hybrid, wind, household or blank"
_FILES = {
    "weather": "EPW, PVGIS, NASA POWER, NSRDB, PVWatts, TMY or any table.",
    "pv_profile": "Hourly kW per kWp from another tool.",
    "load": "A load series; needs --site.",
    **dict.fromkeys(
        ("appliances", "sites", "modules", "batteries", "inverters", "controllers", "generators",
         "turbines", "power_curves", "cables"),
        "A CSV or xlsx list that replaces this table.",
    ),
}  # fmt: skip


@click.group(epilog="Exit status: 0 done, 2 bad input, 3 no design meets the limits.")
@click.version_option(VERSION)
def main() -> None:
    """Size off-grid solar systems in an Excel workbook."""
    for stream in (sys.stdout, sys.stderr):  # a name that the console's code page lacks is no reason to fail
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def _act(action: str, book: Path, out: Path | None, as_json: bool, *arguments: Any) -> None:
    with progress_display() as progress:
        progress("Reading the workbook", 0)
        from pvexcel.book import actions
        from pvexcel.excel.offline import open_book

        store = open_book(book, out)
        store.check_writable()  # before a long run, not after it
        outcome = getattr(actions, action)(store, *arguments, progress=progress)
    show(as_json, f"{outcome.summary}\nWritten to {out or book}.", outcome.result, outcome.extras)


@main.command()
@reports_plainly
def demo(as_json: bool) -> None:
    """Build the village example here, and optimize it."""
    names = (Path(f"village{f'-{number}' if number > 1 else ''}.xlsm") for number in count(1))
    book = next(name for name in names if not name.exists())
    with progress_display() as progress:
        progress("Starting; the first run takes half a minute", 0)
        from pvexcel.excel.build import build_workbook

        build_workbook(book, "village", progress)
    _act("optimize_book", book, None, as_json)


@main.command()
@click.option("--example", default="village", show_default=True, help=f"{_EXAMPLES.capitalize()}.")
@click.option("--force", is_flag=True, help="Replace BOOK if it exists.")
@takes_book
def new(book: Path, example: str, force: bool, overrides: dict[str, str], as_json: bool) -> None:
    """Create a workbook from an example.

    Values given with --set are written on its Settings sheet.
    """
    if book.exists() and not force:
        raise bad_input(
            str(book), "The file exists already.", "Choose another name, or add --force to replace it."
        )
    with progress_display() as progress:
        from pvexcel.excel.build import build_workbook

        build_workbook(book, example, progress, overrides)
    show(as_json, f"Created {book} from the {example} example.", {"book": str(book), "example": example})


def _takes_files(command: Any) -> Any:
    for name, help in reversed(_FILES.items()):
        command = click.option(f"--{name.replace('_', '-')}", name, type=FILE, help=help)(command)
    return command


@main.command("import")
@_takes_files
@click.option("--cec-module", help="Add a module from the CEC library by name; needs --price.")
@takes_import_options
@writes_book
def import_(book: Path, out: Path | None, overrides: dict[str, str], as_json: bool, **given: Any) -> None:
    """Bring weather, loads or price lists into a workbook."""
    from pvexcel.book.importing import import_files
    from pvexcel.excel.offline import open_book
    from pvexcel.readers.settings import apply_overrides

    for name, value in overrides.items():
        if name in ("latitude", "longitude", "utc_offset_h"):
            given[name] = given[name] or value
        else:
            apply_overrides(api.example("blank"), {name: value})  # refuses an unknown name or a bad value
            click.echo(f"Warning: --set {name} has no effect on an import, and is not saved.", err=True)
    report = import_files(
        open_book(book, out), **{name: value for name, value in given.items() if value is not None}
    )
    show(as_json, report.summary, {"lines": report.lines, "warnings": report.warnings})


@main.command()
@click.argument("file", type=FILE)
@takes_import_options
@reports_plainly
def weather(file: Path, as_json: bool, **options: Any) -> None:
    """Say what is understood of a weather file."""
    report = api.read_weather(file, **{name: value for name, value in options.items() if value is not None})
    show(
        as_json,
        "\n".join([*report.lines, *(f"Warning: {text}" for text in report.warnings)]),
        report.as_dict(),
    )


@main.command()
@click.option("--out", type=FILE, help="Write a copy with the Checks sheet filled in.")
@takes_book
def check(book: Path, out: Path | None, overrides: dict[str, str], as_json: bool) -> None:
    """List every problem, each with its cell and remedy."""
    from pvexcel.book import actions, summaries
    from pvexcel.excel.offline import open_book

    problems = (actions.check_book if out else actions.find_problems)(open_book(book, out), overrides).result
    errors, warnings = (
        [str(found) for found in problems if found.severity == kind] for kind in ("error", "warning")
    )
    show(
        as_json,
        summaries.problems_text(problems),
        {"errors": errors, "warnings": warnings, "problems": problems},
    )
    if errors:
        sys.exit(BAD_INPUT)


@main.command()
@click.option("--site", required=True, help="A name from the Sites sheet.")
@click.option("--modules", type=int, required=True, help="Number of modules.")
@click.option("--batteries", type=int, required=True, help="Number of battery units.")
@click.option("--generator", help="A name from the catalogue.")
@click.option("--turbines", type=int, default=0, help="Number of turbines.")
@click.option("--module", help="Which module; by default the pinned one, or the optimum's.")
@click.option("--battery", help="Which battery, likewise.")
@click.option("--turbine", help="Which turbine, likewise.")
@takes_book
def simulate(book: Path, overrides: dict[str, str], as_json: bool, **design: Any) -> None:
    """Simulate one design for one building."""
    from pvexcel.book.file_store import FileStore
    from pvexcel.book.read import read_project
    from pvexcel.book.summaries import simulation_text

    project = read_project(FileStore(book), overrides)
    run = api.simulate(project, **design)
    show(as_json, simulation_text(project, run), run)


@main.command()
@writes_book
def size(book: Path, out: Path | None, overrides: dict[str, str], as_json: bool) -> None:
    """Size every site by the eight manual steps."""
    _act("size_book", book, out, as_json, overrides)


@main.command()
@writes_book
def optimize(book: Path, out: Path | None, overrides: dict[str, str], as_json: bool) -> None:
    """Find the cheapest reliable system for every site."""
    _act("optimize_book", book, out, as_json, overrides)


@main.command()
@writes_book
def tradeoffs(book: Path, out: Path | None, overrides: dict[str, str], as_json: bool) -> None:
    """Show what reliability costs, on the Options sheet."""
    _act("tradeoffs_book", book, out, as_json, overrides)


@main.command()
@click.option("--option", type=int, required=True, help="A number from the Options sheet.")
@writes_book
def adopt(book: Path, out: Path | None, option: int, overrides: dict[str, str], as_json: bool) -> None:
    """Make a row of the Options sheet its site's design."""
    _act("adopt_option", book, out, as_json, option, overrides)


@main.command()
@writes_book
def risk(book: Path, out: Path | None, overrides: dict[str, str], as_json: bool) -> None:
    """Show how sure the design is, and what it depends on."""
    _act("risk_book", book, out, as_json, overrides)


@main.command()
@click.option("--out", type=FILE, required=True, help="The .xlsx file to write.")
@takes_book
def report(book: Path, out: Path, overrides: dict[str, str], as_json: bool) -> None:
    """Write a proposal for the client, without macros."""
    if out.resolve() == book.resolve():
        raise bad_input(str(out), "The report would replace the workbook.", "Give it another name.")
    with progress_display() as progress:
        from pvexcel.book.actions import report_book
        from pvexcel.book.file_store import FileStore

        outcome = report_book(FileStore(book), out, overrides, progress)
    show(as_json, outcome.summary, outcome.result, outcome.extras)


def _show_findings(as_json: bool, findings: Any) -> None:
    show(as_json, str(findings), findings, {"ok": findings.ok})
    if not findings.ok:
        sys.exit(FAULT)


@main.command()
@click.option(
    "--replace-addin", is_flag=True, help="Replace another set-up's xlwings add-in; a copy is kept."
)
@reports_plainly
def install(replace_addin: bool, as_json: bool) -> None:
    """Set Excel up to use this Python. Safe to repeat."""
    from pvexcel.excel import install as set_up

    _show_findings(as_json, set_up.install(replace_addin))


@main.command()
@reports_plainly
def doctor(as_json: bool) -> None:
    """Check each link between Excel and Python."""
    from pvexcel.excel import doctor as examination

    _show_findings(as_json, examination.doctor())
