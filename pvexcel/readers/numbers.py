"""Numbers written as text, in any of the world's habits."""

import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

from pvexcel.readers.units import dimension

_DIGITS = r"\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+"
_QUANTITY = re.compile(
    rf"(?P<before>[^\d\s.,+-]{{1,4}}\.?)??\s*(?P<sign>[+-]?)\s*(?P<digits>{_DIGITS})(?P<power>[eE][+-]?\d+)?"
    r"\s*(?P<after>[^\d\s.,:/+-].{0,24})?",
    re.ASCII,
)
_SHAPES = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?"),
}
_PLAIN = str.maketrans("\u00a0\u202f\u2009\u2007\t\n−–\u2019", "      --'", "\u200b\ufeff")
_PLAIN |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width digits and signs
_NUMBER_TYPES: tuple[type, ...] = (float, int, Real, Decimal)
_MISSING = {"", "-", "--", "—", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "?"}


class AmbiguousNumberError(ValueError):
    """Such as 1,234, when nothing shows which mark is the decimal one."""


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: object) -> bool:
    """Blank, or a word that stands for no number."""
    return cell is None or (isinstance(cell, str) and cell.translate(_PLAIN).strip().lower() in _MISSING)


def _match(text: str) -> re.Match[str] | None:
    return _QUANTITY.fullmatch(text.translate(_PLAIN).strip()) if len(text) < 60 else None


def _readings(match: re.Match[str]) -> dict[str, float]:
    """The value under each decimal mark that the digits allow."""
    digits = re.sub(r"[ ']", "", match["digits"])
    plain = {".": digits.replace(",", ""), ",": digits.replace(".", "").replace(",", ".")}
    return {
        mark: float(match["sign"] + plain[mark] + (match["power"] or ""))
        for mark, shape in _SHAPES.items()
        if shape.fullmatch(digits)
    }


def as_float(cell: Any) -> float | None:
    """Of a cell that holds a true number. Excel hands over a cell formatted as money as a Decimal."""
    is_numeric = isinstance(cell, _NUMBER_TYPES) and not isinstance(cell, bool)
    return float(cell) if is_numeric and abs(cell) < 1e38 else None


def is_number(cell: object, *, with_unit: bool = False) -> bool:
    if not isinstance(cell, str):
        return cell is not None and as_float(cell) is not None
    match = _match(cell)
    if not match or match["before"] or (match["after"] and not (with_unit and dimension(match["after"]))):
        return False
    return bool(_readings(match))


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that these cells prove to be the decimal one, if they agree."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}:
        match = _match(text)
        if match and not (match["before"] or "").isalpha() and len(readings := _readings(match)) == 1:
            marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def quantity(text: str, mark: str | None = None) -> tuple[float, str]:
    """A number and the unit written with it. Raises ValueError.

    `mark` settles 1,234 and 1.234. Without it a point is decimal; "?" leaves both open.
    """
    match = _match(text)
    readings = _readings(match) if match else {}
    if not match or not readings or (match["before"] and match["after"]):
        raise ValueError(text)
    unit = (match["before"] or match["after"] or "").strip()
    if len(set(readings.values())) == 1:
        return readings.popitem()[1], unit
    mark = mark or ("?" if "," in match["digits"] else ".")
    if mark not in readings:
        raise AmbiguousNumberError(f"'{text.strip()}' could be {readings['.']:g} or {readings[',']:g}.")
    return readings[mark], unit
