"""The Functions sheet: each cell function with its help and a live example."""

from dataclasses import replace
from itertools import groupby
from string import Template

from pvexcel.book import schema, styles
from pvexcel.book.page import Block, Formula, Page
from pvexcel.book.views.layout import Layout, View
from pvexcel.excel.cell_function import CellFunction
from pvexcel.excel.registry import cell_functions
from pvexcel.model.design import Design

VIEW = View(schema.FUNCTIONS, widths=(30, *[15] * 8))

_FIRST_INPUT_ROW = 6
_DESIGN_FIELDS = ("site", "module", "modules", "battery", "batteries", "generator", "turbine")
_CELLS = {name: f"$B${row + 1}" for row, name in enumerate((*_DESIGN_FIELDS, "slow"), _FIRST_INPUT_ROW)}
_NAME = replace(styles.TEXT, bold=True, fill=styles.PANEL)
_RESULT = replace(styles.LIVE, number_format="[>=1000]#,##0;General", size=10, wrap=True)


def example_formula(function: CellFunction) -> str:
    return Template(function.example).safe_substitute(_CELLS)


def functions_page() -> Page:
    page = Layout(VIEW)
    page.title("Functions", "Use them in any cell of this workbook. They need Excel for Windows.")
    page.note(
        "If one shows an error, =PV_WHY(that cell) gives the cause. An argument in [ ] may be left out."
    )
    page.section("The design in the examples", "Change it to any site and parts of your own.")
    page.skip_to(_FIRST_INPUT_ROW)
    inputs = [*((name.title(), None) for name in _DESIGN_FIELDS), ("Run slow examples (yes or no)", "no")]
    for label, value in inputs:
        page.cell(0, label, styles.TEXT)
        page.cell(1, value, replace(styles.INPUT, align="left"), span=3)
        page.gap(18)
    for category, functions in groupby(cell_functions().values(), lambda function: function.category):
        page.section(category)
        for function in functions:
            _describe(page, function)
    return page.pages()[0]


def design_page(design: Design) -> Page:
    values = [[getattr(design, name)] for name in _DESIGN_FIELDS]
    return Page(schema.FUNCTIONS, [Block(_FIRST_INPUT_ROW, 1, values)])


def _describe(page: Layout, function: CellFunction) -> None:
    page.text(function.signature, _NAME)
    page.text(function.help)
    page.note(example_formula(function))
    rows, columns = function.spill
    for row in range(rows):
        for column in range(columns):
            value = None if row or column else Formula(_guarded(function), function.spill)
            page.cell(column, value, _RESULT)
        page.gap(27 if row == 0 else 15)
    page.gap(8)


def _guarded(function: CellFunction) -> str:
    """An example should not show an error only because the user's sites and parts have other names."""
    formula = example_formula(function)[1:]
    if any(parameter.kind in ("project", "token") for parameter in function.parameters):
        formula = f'IFERROR({formula},"Needs sound inputs and a design above that suits it.")'
    if function.slow:
        formula = f'IF({_CELLS["slow"]}="yes",{formula},"Slow: switch it on above.")'
    return f"={formula}"
