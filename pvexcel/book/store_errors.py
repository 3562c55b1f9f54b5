"""What both stores say when a sheet is not as they need it."""

from pvexcel.book.schema import Sheet
from pvexcel.model.errors import InputError, bad_input


def missing_sheet(sheet: Sheet) -> InputError:
    return bad_input(
        sheet.title,
        f"The sheet is missing, or the name {sheet.defined_name} no longer points to its columns.",
        "Mend that name in Formulas > Name Manager, go back to a saved copy, "
        "or move your inputs to a workbook from 'pvexcel new'.",
    )


def protected_sheet(title: str) -> InputError:
    message = "The sheet is protected, so nothing was written."
    return bad_input(title, message, "Choose Review > Unprotect Sheet and try again.")
