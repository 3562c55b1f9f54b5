"""What each button does in the open workbook."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pvexcel.book import actions, schema
from pvexcel.book.importing import import_files
from pvexcel.excel.buttons import BUTTONS, IMPORT, Button
from pvexcel.excel.escape_key import escape_is_down
from pvexcel.excel.live_formats import Formats, run_vba
from pvexcel.excel.live_store import LiveStore
from pvexcel.model.errors import CancelledError, InputError, PvexcelError, bad_input
from pvexcel.readers.options import OptionNeededError

_MOST_PROBLEMS, _MESSAGE_LIMIT = 5, 2000  # so that a message box fits a small screen
_STATUS_INTERVAL_S = 0.2
_STUDIES: dict[str, tuple[Callable[..., actions.Outcome], schema.Sheet]] = {
    "optimize": (actions.optimize_book, schema.RESULTS),
    "size": (actions.size_book, schema.MANUAL),
    "check": (actions.check_book, schema.CHECKS),
    "tradeoffs": (actions.tradeoffs_book, schema.OPTIONS),
    "risk": (actions.risk_book, schema.RISK),
}


class _DismissedError(Exception):
    """The user closed a dialog, and needs no message about it."""


def run_macro(book: Any, name: str) -> None:
    """Of an xlwings Book. It ends in a plain message, whatever happens."""
    try:
        message, mode = _Run(book).press(name), "info"
    except _DismissedError:
        return
    except PvexcelError as error:
        message, mode = _failure(error), "critical"
    except Exception as error:
        found = f"{type(error).__name__}: {error}"
        message, mode = (
            f"The run failed ({found}). If Excel was busy with a cell or dialog, try again.",
            "critical",
        )
    finally:
        with suppress(Exception):
            book.app.status_bar = False
    if book.app.visible:  # doctor's Excel is not, and nobody could close the box
        if len(message) > _MESSAGE_LIMIT:
            message = f"{message[:_MESSAGE_LIMIT].rsplit(None, 1)[0]} ..."
        book.app.alert(message, "PV Sizing", mode=mode)


def _failure(error: PvexcelError) -> str:
    if not isinstance(error, InputError):
        return str(error)
    lines = [str(problem) for problem in error.problems[:_MOST_PROBLEMS]]
    if more := len(error.problems) - len(lines):
        lines.append(f"There are {more} more. For problems in the workbook, Check lists them all.")
    return "\n\n".join(lines)


class _Run:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._store = LiveStore(book)
        self._shown_at = float("-inf")

    def press(self, name: str) -> str:
        button = next((button for button in BUTTONS if button.name == name), None)
        if button is None:
            raise bad_input("", f"This release has no button '{name}'.", "Upgrade pvexcel.")
        # With calculation set to manual, an input that is a formula may be out of date.
        if self._book.app.calculation == "manual":
            self._book.app.calculate()
        if button.group == IMPORT:
            return self._import(button)
        if name in _STUDIES:
            return self._study(*_STUDIES[name])
        return self._adopt() if name == "adopt" else self._report()

    def _study(self, action: Callable[..., actions.Outcome], sheet: schema.Sheet) -> str:
        self._progress("Reading the inputs", 0)
        summary = action(self._store, progress=self._progress).summary
        with suppress(InputError):  # the results are written by now
            Formats(self._book, self._store.title(sheet)).show()
        return summary

    def _adopt(self) -> str:
        options, selection = self._store.title(schema.OPTIONS), self._book.app.selection
        on_options = selection is not None and selection.sheet.name == options
        number = selection.sheet.range(f"A{selection.row}").raw_value if on_options else None
        if not isinstance(number, float):
            remedy = "Click Trade-offs, select a cell in the row of a numbered option, then click Adopt."
            raise bad_input(options, "No option is selected.", remedy)
        return self._study(partial(actions.adopt_option, number=int(number)), schema.RESULTS)

    def _report(self) -> str:
        path = Path(self._ask("save", f"{Path(self._book.name).stem} proposal.xlsx"))
        if path.suffix.lower() != ".xlsx":
            path = path.with_name(f"{path.name.rstrip('.')}.xlsx")
        if path.exists():  # Excel's dialog only picks a name, and does not ask
            question = f"{path.name} exists already. Replace it?"
            if self._book.app.alert(question, "PV Sizing", buttons="yes_no") != "yes":
                raise _DismissedError
        return actions.report_book(self._store, path, progress=self._progress).summary

    def _import(self, button: Button) -> str:
        arguments: dict[str, Any] = {}
        if button.name == "cec_module":
            arguments[button.name] = self._ask("text", "The module's name in the CEC library, or part of it:")
        else:
            arguments[button.name] = Path(self._ask("open", button.tip))
        while True:
            self._book.app.status_bar = "PV Sizing: importing"
            try:
                return import_files(self._store, **arguments).summary
            except OptionNeededError as needed:
                choices = f"\n\nType one of: {', '.join(needed.choices)}" if needed.choices else ""
                arguments[needed.option] = self._ask("text", f"{needed.question}{choices}")

    def _ask(self, kind: str, prompt: str) -> str:
        if answer := run_vba(self._book, "PvAsk", kind, prompt).strip():
            return answer
        raise _DismissedError

    def _progress(self, stage: str, share_done: float) -> None:
        if escape_is_down():
            raise CancelledError("Stopped. The workbook is as it was.")
        if time.monotonic() - self._shown_at > _STATUS_INTERVAL_S:
            self._shown_at = time.monotonic()
            self._book.app.status_bar = f"PV Sizing: {stage}, {share_done:.0%}. Hold Esc to stop."
