"""One sheet's XML. Rows are parsed when first asked for and rebuilt only if they changed."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property

from pvexcel.book.reference import LAST_COLUMN, Reference, column_index, parse_reference, rectangle
from pvexcel.book.xlsx.cells import Cell, cell_xml, read_cell
from pvexcel.book.xlsx.package import Element, child_after, is_true, main_element, tag
from pvexcel.readers.grid import column_letters

_BEFORE_MERGES = (
    "sheetData sheetCalcPr sheetProtection protectedRanges scenarios autoFilter sortState "
    "dataConsolidate customSheetViews"
)
_letters = cache(column_letters)


class Worksheet:
    def __init__(self, title: str, root: Element, strings: Sequence[str]) -> None:
        self.title = title
        self.changed = False
        self._root = root
        self._strings = strings
        self._data = root.find(tag("sheetData"))
        self._elements: dict[int, Element] = {}
        index = -1
        for element in self._data:
            index = int(element.get("r", index + 2)) - 1
            element.set("r", str(index + 1))
            self._elements[index] = element
        self._rows: dict[int, dict[int, Cell]] = {}
        self._new_attributes: dict[int, dict[str, str]] = {}  # of every row that changed
        self._merges = [self.reference(item.get("ref")) for item in root.iter(tag("mergeCell"))]
        self._unshare_formulas()

    @property
    def is_protected(self) -> bool:
        return any(is_true(item.get("sheet")) for item in self._root.iterchildren(tag("sheetProtection")))

    @property
    def row_indices(self) -> list[int]:
        return sorted(self._elements.keys() | self._new_attributes.keys())

    def reference(self, address: str) -> Reference:
        reference = parse_reference(address, self.title)
        if reference is None:
            raise ValueError(f"'{address}' is no cell address")
        return reference

    def row(self, index: int) -> dict[int, Cell]:
        """By column."""
        if index not in self._rows:
            cells, column = {}, -1
            for element in self._elements.get(index, ()):
                address = element.get("r")
                column = column_index(address.rstrip("0123456789")) if address else column + 1
                cells[column] = read_cell(element, self._strings)
            self._rows[index] = cells
        return self._rows[index]

    def cell(self, row: int, column: int) -> Cell:
        return self.row(row).get(column) or Cell(style=self._inherited_style(row, column))

    def last_cell(self) -> tuple[int, int]:
        rows = self.row_indices
        return max(rows, default=0), max((max(self.row(index), default=0) for index in rows), default=0)

    def formula_cells(self) -> Iterator[tuple[int, int]]:
        read = {int(item.getparent().getparent().get("r")) - 1 for item in self._data.iter(tag("f"))}
        for index in sorted(read | self._new_attributes.keys()):
            yield from ((index, column) for column, cell in self.row(index).items() if cell.formula)

    def put(self, row: int, column: int, cell: Cell) -> None:
        if row not in self._new_attributes:
            self._edit(row)
        self.row(row)[column] = cell

    def set_height(self, row: int, points: float) -> None:
        """No height hides the row."""
        attributes = self._edit(row)
        attributes.pop("hidden", None)
        attributes |= {"ht": f"{points:g}", "customHeight": "1"} if points else {"hidden": "1"}

    def clear(self, area: Reference, keep_formats: bool) -> None:
        whole_rows = area.shape[1] > LAST_COLUMN
        for index in self.row_indices:
            if not area.row <= index <= area.last_row:
                continue
            attributes = self._edit(index)
            attributes.pop("hidden", None)
            if whole_rows and not keep_formats:
                attributes.clear()
                self._rows[index] = {}
            cells = self.row(index)
            for column in [column for column in cells if area.column <= column <= area.last_column]:
                style = cells.pop(column).style
                if keep_formats and style != self._inherited_style(index, column):
                    cells[column] = Cell(style=style)
        # A merge would hide the values that come next, so an input sheet loses its merges too.
        self._merges = [merge for merge in self._merges if not merge.overlaps(area)]

    def merge_across(self, area: Reference) -> None:
        self._merges = [merge for merge in self._merges if not merge.overlaps(area)]
        self._merges += [area._replace(row=row, last_row=row) for row in area.rows]

    def settled(self) -> Element:
        """The XML with every change in it."""
        changed = sorted(self._new_attributes)
        rebuilt = main_element(f"<sheetData>{''.join(map(self._row_xml, changed))}</sheetData>")
        for index, element in zip(changed, list(rebuilt), strict=True):
            element.attrib.update(self._new_attributes[index])
            self._elements[index] = element
            if len(element.attrib) == 1 and not len(element):
                del self._elements[index]
        self._data[:] = [self._elements[index] for index in sorted(self._elements)]
        self._new_attributes.clear()
        self._settle_merges()
        self._settle_dimension()
        self.changed = False
        return self._root

    def _edit(self, row: int) -> dict[str, str]:
        self.changed = True
        if row not in self._new_attributes:
            old = self._elements[row].items() if row in self._elements else ()
            self._new_attributes[row] = {key: value for key, value in old if key not in ("r", "spans")}
        return self._new_attributes[row]

    def _row_xml(self, index: int) -> str:
        cells = sorted(self.row(index).items())
        body = "".join([cell_xml(f"{_letters(column)}{index + 1}", cell) for column, cell in cells])
        return f'<row r="{index + 1}">{body}</row>'

    def _inherited_style(self, row: int, column: int) -> int:
        attributes = self._new_attributes.get(row, self._elements.get(row))
        if attributes is not None and is_true(attributes.get("customFormat")):
            return int(attributes.get("s", 0))
        return self._column_styles.get(column, 0)

    @cached_property
    def _column_styles(self) -> dict[int, int]:
        return {
            column: int(item.get("style", 0))
            for item in self._root.iterfind(f"{tag('cols')}/{tag('col')}")
            for column in range(int(item.get("min")) - 1, min(int(item.get("max")), LAST_COLUMN + 1))
        }

    def _settle_merges(self) -> None:
        merges = child_after(self._root, "mergeCells", _BEFORE_MERGES)
        merges.set("count", str(len(self._merges)))
        merges[:] = [merges.makeelement(tag("mergeCell"), ref=merge.address) for merge in self._merges]
        if not self._merges:
            self._root.remove(merges)

    def _settle_dimension(self) -> None:
        """Streaming readers stop where this says that the sheet ends."""
        dimension = child_after(self._root, "dimension", "sheetPr")
        columns = [max(cells, default=0) for cells in self._rows.values()]
        width = max([self.reference(dimension.get("ref", "A1")).last_column, *columns]) + 1
        dimension.set("ref", rectangle(self.title, 0, 0, max(self._elements, default=0) + 1, width).address)

    def _unshare_formulas(self) -> None:
        """Excel writes a filled formula once. Each cell gets its own, so that any one can be replaced."""
        shared = [item for item in self._data.iter(tag("f")) if item.get("t") == "shared"]
        if not shared:
            return
        from openpyxl.formula.translate import Translator

        first = {
            item.get("si"): Translator(f"={item.text}", item.getparent().get("r"))
            for item in shared
            if item.text
        }
        for item in shared:
            item.text = first[item.get("si")].translate_formula(item.getparent().get("r"))[1:]
            for name in ("t", "si", "ref"):
                item.attrib.pop(name, None)
