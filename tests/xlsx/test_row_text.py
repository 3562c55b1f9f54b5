import pytest
from lxml import etree

from pvexcel.xlsx.cells import Cell
from pvexcel.xlsx.package import MAIN
from pvexcel.xlsx.worksheet import Worksheet

ROWS = (
    '<row r="1" spans="1:2" e:dyDescent="0.25"><c r="A1" s="3"><v>1.5</v></c>'
    '<c r="B1" t="n"><v>2</v></c></row>'
    '<row r="2" ht="30" customHeight="1"/>'
    '<row r="3"><c r="B3"><v>4</v></c></row>'
    '<row r="4"><c r="A4" t="inlineStr"><is><t>é &lt;row r="9"&gt;</t></is></c>'
    '<c r="B4"><f>A1</f><v>1.5</v></c></row>'
)
USUAL = f'<worksheet xmlns="{MAIN}" xmlns:e="urn:extra"><sheetData>{ROWS}</sheetData></worksheet>'
PREFIXED = USUAL.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=")
SPELLINGS = {
    "usual": USUAL.encode(),
    "prefixed": PREFIXED.encode(),
    "indented": etree.tostring(etree.fromstring(USUAL), pretty_print=True),
    "commented": USUAL.replace('<row r="3">', '<!-- <row r="7"> --><row r="3">').encode(),
    "single quotes": USUAL.replace('"', "'").replace("'9'", '"9"').encode(),
    "unnumbered": USUAL.replace('<row r="3">', "<row>").encode(),
    "utf-16": f'<?xml version="1.0" encoding="UTF-16"?>{USUAL}'.encode("utf-16"),
    "latin-1": f'<?xml version="1.0" encoding="ISO-8859-1"?>{USUAL}'.encode("latin-1"),
}


def values(sheet):
    return {(row, column): cell.value for row in sheet.row_indices for column, cell in sheet.row(row).items()}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_sheet_reads_and_is_patched_alike(spelling):
    sheet = Worksheet("S", SPELLINGS[spelling], [])
    expected = {(0, 0): 1.5, (0, 1): 2, (2, 1): 4, (3, 0): 'é <row r="9">', (3, 1): 1.5}
    assert values(sheet) == expected
    assert list(sheet.formula_cells()) == [(3, 1)]

    for row in (0, 1, 3, 5):
        sheet.put(row, 2, Cell(7.0))
    patched = sheet.settled()
    assert values(Worksheet("S", patched, [])) == expected | {(row, 2): 7 for row in (0, 1, 3, 5)}
    first, second, *_ = etree.fromstring(patched).iter(f"{{{MAIN}}}row")
    assert (first.get("{urn:extra}dyDescent"), second.get("ht"), len(second)) == ("0.25", "30", 1)


def test_the_quick_way_takes_only_unbroken_rows_of_plain_numbers():
    sheet = Worksheet("S", USUAL.encode(), [])
    assert [sheet.numbers(row, ()) for row in range(5)] == [[1.5, 2], None, None, None, None]
    assert sheet.numbers(0, {3}) is None
    sheet.put(0, 0, Cell("text"))
    assert sheet.numbers(0, ()) is None


@pytest.mark.parametrize("is_parsed", [False, True])
def test_an_area_has_the_same_values_whether_or_not_its_rows_were_parsed(is_parsed):
    sheet = Worksheet("S", USUAL.encode(), [])
    if is_parsed:
        values(sheet)
    assert sheet.values(sheet.reference("B1:C3")) == [[2, None], [None, None], [4, None]]
    assert sheet.values(sheet.reference("D1:E1")) == [[None, None]]
