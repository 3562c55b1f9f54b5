"""The Hourly sheet: every simulated hour of one site."""

from collections.abc import Mapping

import numpy as np

from pvexcel.book import schema
from pvexcel.book.inputs import calendar_columns
from pvexcel.book.page import Page
from pvexcel.book.views.layout import Layout, View
from pvexcel.book.views.table import COUNT
from pvexcel.model.project import Project
from pvexcel.model.results import Hourly
from pvexcel.model.year import HOURS_PER_YEAR

_HEADER_ROW = 5
VIEW = View(
    schema.HOURLY,
    widths=(12,) * 10,
    more_widths=(12, 12),
    frozen_rows=_HEADER_ROW + 1,
    printed_rows=_HEADER_ROW + 49,
)


def hourly_pages(project: Project, hourly: Hourly, overrides: Mapping[str, object]) -> list[Page]:
    page = Layout(VIEW, project.settings.currency)
    page.heading("Hourly", project, overrides)
    page.note(
        f"One building of {hourly.site}, when new, in local standard time. Battery power is negative while"
        " charging. Choose the site on Settings. Only the first two days print."
    )
    page.skip_to(_HEADER_ROW)
    hours = len(hourly.load_w)
    calendar = {name.capitalize(): np.asarray(values) for name, values in calendar_columns(hours).items()}
    if hours > HOURS_PER_YEAR:
        calendar = {"Weather year": np.arange(hours) // HOURS_PER_YEAR + 1} | calendar
    parts = {
        "Solar (W)": hourly.pv_w,
        "Wind (W)": hourly.wind_w,
        "Generator (W)": hourly.generator_w,
        "Battery (W)": hourly.battery_w,
    }
    powers = {"Demand (W)": hourly.load_w} | {name: power for name, power in parts.items() if power.any()}
    powers |= {"Unmet (W)": hourly.unmet_w, "Excess (W)": hourly.excess_w}
    charge = {"State of charge": hourly.soc} if hourly.soc.any() else {}
    power_format = "#,##0.0" if hourly.load_w.max() < 1e4 else COUNT
    formats = ["0"] * len(calendar) + [power_format] * len(powers) + ["0.0%"] * len(charge)
    columns = calendar | powers | charge
    page.series(list(columns), formats, [np.round(values, 4).tolist() for values in columns.values()])
    return page.pages()
