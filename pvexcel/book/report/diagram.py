"""A site's single-line diagram, drawn with native shapes inside one tall row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.worksheet import Worksheet

from pvexcel.book import styles
from pvexcel.book.views.table import amount
from pvexcel.model.project import Project
from pvexcel.model.results import Simulation

# Sizes are in pixels.
_BOX_WIDTH, _BOX_HEIGHT = 150, 62
_LANES = (26, 114, 200)  # the top of each row of boxes
_SOURCE, _CONTROLLER, _BUS, _INVERTER, _AC = 0, 240, 474, 560, 800  # left edges
_LABEL_WIDTH = 90


@dataclass(frozen=True)
class _Pen:
    worksheet: Worksheet
    row: int
    design: Simulation

    def box(self, x: int, lane: int, color: str, *lines: str | None) -> None:
        text = "\n".join(filter(None, lines))
        frame = {"line": {"color": color, "width": 2.25}, "fill": {"color": "#FFFFFF"}}
        self._shape(x, _LANES[lane], _BOX_WIDTH, _BOX_HEIGHT, text, frame, 9 if len(text) < 65 else 7)

    def wire(self, start_x: int, end_x: int, lane: int, circuit: str = "") -> None:
        y = _LANES[lane] + _BOX_HEIGHT // 2
        self.bar(start_x, y - 1, end_x - start_x, 2)
        for text, label_y in zip(self.ratings(circuit), (y - 22, y + 2), strict=True):
            self.label((start_x + end_x - _LABEL_WIDTH) // 2, label_y, text)

    def bar(self, x: int, y: int, width: int, height: int) -> None:
        self._shape(x, y, width, height, "", {"line": {"none": True}, "fill": {"color": styles.INK}})

    def label(self, x: int, y: int, text: str) -> None:
        if text:
            self._shape(
                x - 10, y, _LABEL_WIDTH + 20, 20, text, {"line": {"none": True}, "fill": {"none": True}}
            )

    def ratings(self, circuit: str) -> tuple[str, str]:
        """Cable and fuse, such as "3 x 240 mm²" and "1250 A", from the bill's lines for that circuit."""
        cable = fuse = ""
        for item in (line.wiring for line in self.design.bill if line.wiring):
            if item.circuit == circuit and item.kind == "cable":
                cable = f"{item.runs} x {item.size}" if item.runs > 1 else item.size
            elif item.circuit == circuit:
                fuse = item.size
        return cable, fuse

    def _shape(
        self, x: int, y: int, width: int, height: int, text: str, look: dict[str, Any], size: int = 8
    ) -> None:
        options = {
            "x_offset": x + 2,
            "y_offset": y,
            "width": width,
            "height": height,
            "font": {"size": size, "color": styles.INK},
            "align": {"vertical": "middle", "horizontal": "center", "text": "center"},
        }
        self.worksheet.insert_textbox(self.row, 0, text, options | look)


def diagram_height(design: Simulation) -> float:
    """In points."""
    return 0.75 * (_bus_end(design) + 14)


def _bus_end(design: Simulation) -> int:
    return _LANES[2 if design.turbines else 1] + _BOX_HEIGHT


def draw_diagram(worksheet: Worksheet, row: int, project: Project, design: Simulation) -> None:
    pen = _Pen(worksheet, row, design)
    site = project.site(design.site)
    supplies = {row.supply for row in project.appliances_of(site)} | (
        {"AC"} if project.series_of(site) else set()
    )
    has_bus = bool(design.modules or design.batteries or design.turbines or "DC" in supplies)
    if has_bus:
        _dc_side(pen, design, "DC" in supplies)
    if "AC" in supplies or design.generator:
        _ac_side(pen, design, has_bus, "AC" in supplies)


def _dc_side(pen: _Pen, design: Simulation, has_dc_loads: bool) -> None:
    pen.label(_BUS - _LABEL_WIDTH // 2, 2, f"{design.bus_v:g} V DC bus")
    pen.bar(_BUS - 2, _LANES[0], 5, _bus_end(design) - _LANES[0])
    if design.modules:
        size = f"Array, {amount(design.pv_kwp)} kWp"
        pen.box(_SOURCE, 0, styles.PV_COLOR, size, f"{design.modules:,} x {design.module}")
        pen.wire(_SOURCE + _BOX_WIDTH, _CONTROLLER, 0, "Array")
        kind = f"{(design.controller_type or 'charge').upper()} controller"
        pen.box(_CONTROLLER, 0, styles.OTHER_COLOR, kind, *_controllers(design))
        pen.wire(_CONTROLLER + _BOX_WIDTH, _BUS, 0, "Controller")
    if design.batteries:
        size = f"Bank, {amount(design.battery_kwh)} kWh"
        pen.box(_CONTROLLER, 1, styles.BATTERY_COLOR, size, f"{design.batteries:,} x {design.battery}")
        pen.wire(_CONTROLLER + _BOX_WIDTH, _BUS, 1, "Battery")
    if design.turbines:
        pen.box(
            _CONTROLLER,
            2,
            styles.WIND_COLOR,
            "Wind, with converter",
            f"{design.turbines:,} x {design.turbine}",
        )
        pen.wire(_CONTROLLER + _BOX_WIDTH, _BUS, 2)
    if has_dc_loads:
        pen.wire(_BUS, _INVERTER, 1, "DC loads")
        pen.box(_INVERTER, 1, styles.LOAD_COLOR, "DC loads")


def _ac_side(pen: _Pen, design: Simulation, has_bus: bool, has_ac_loads: bool) -> None:
    if has_bus:
        name = "Inverter and charger" if design.generator else "Inverter"
        units = f"{design.inverters:,} x {design.inverter}" if design.inverters else None
        pen.wire(_BUS, _INVERTER, 0, "Inverter DC")
        pen.box(_INVERTER, 0, styles.PART_COLORS["Inverters"], name if units else "Charger", units)
        pen.wire(_INVERTER + _BOX_WIDTH, _AC, 0, "Inverter AC")
    pen.box(_AC, 0, styles.LOAD_COLOR, "AC board and loads" if has_ac_loads else "AC board")
    if design.generator:
        middle, top = _AC + _BOX_WIDTH // 2, _LANES[0] + _BOX_HEIGHT
        pen.bar(middle - 1, top, 2, _LANES[1] - top)
        pen.label(middle - _LABEL_WIDTH - 10, top + 3, ", ".join(filter(None, pen.ratings("Generator"))))
        pen.box(_AC, 1, styles.GENERATOR_COLOR, "Generator", design.generator)


def _controllers(design: Simulation) -> Sequence[str]:
    lines = [line for line in design.bill if line.part == "Controllers"]
    return [f"{line.quantity:g} x {line.item}" if line.unit == "pcs" else line.item for line in lines]
