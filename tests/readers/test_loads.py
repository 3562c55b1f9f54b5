import numpy as np
import pandas as pd
import pytest

from pvexcel.model.errors import InputError
from pvexcel.model.year import DAYS_IN_MONTH, MONTH_NAMES, MONTH_OF_DAY, monthly_totals
from pvexcel.readers.loads.file import read_load
from pvexcel.readers.notes import Notes
from pvexcel.readers.options import OptionNeededError, import_options
from tests.readers.made import write, write_xlsx

DAY = np.array([2, 2, 1.5, 1.5, 2, 3, 4, 4, 3, 3, 3, 3.5, 3, 3, 3, 3, 4, 5, 8, 9.5, 9, 7, 4, 2.5])
MONTHS = np.outer(1 + np.arange(12) / 4, DAY)
YEAR = np.resize(DAY, 8760) + np.arange(8760) // 24 % 7


def read(path, notes=None, **options):
    return read_load(path, import_options({"site": "Village"} | options), notes or Notes())


def column(values, header=""):
    return header + "".join(f"{value:g}\n" for value in values)


def stamped(values, start="2021-01-01", step="h", stamp="%Y-%m-%d %H:%M", header="time,load (kW)"):
    times = pd.date_range(start, periods=len(values), freq=step).strftime(stamp)
    return header + "\n" + "".join(f"{time},{value:g}\n" for time, value in zip(times, values, strict=True))


def rows(table):
    return "".join(",".join(map(str, row)) + "\n" for row in table)


def asked(path, **options):
    with pytest.raises(OptionNeededError) as caught:
        read(path, **options)
    return caught.value.option


@pytest.mark.parametrize(
    "text",
    [
        column(DAY),
        column(DAY).replace(".", ","),
        column(DAY, "Typical day\n\nLoad\n") + "\nTotal\n",
        rows([DAY]),
        rows([range(24), DAY]),
        rows(enumerate(DAY)),
        rows([["Hour", "kW"], *([f"{h}-{h + 1}", v] for h, v in enumerate(DAY))]),
        rows([["Hour", "kW"], *enumerate(DAY, 1), ["Total", 94.5]]),
        rows([["Time", "Demand"], ["", "kW"], *([f"{h}:00", v] for h, v in enumerate(DAY))]),
        rows([["Period", "Demand"], *([f"{h:02}:00-{h + 1:02}:00", f"{v} kW"] for h, v in enumerate(DAY))]),
        "".join(f"{h}   {v}\n" for h, v in enumerate(DAY)),
        stamped(np.roll(DAY, -6), "2021-03-03 06:00", stamp="%d/%m/%Y %H:%M", header="dd/mm/yyyy,load"),
        stamped(DAY.repeat(4), step="15min"),
    ],
)
def test_one_day(tmp_path, text):
    assert np.array_equal(read(write(tmp_path, text), unit="kW").power_w, np.resize(1000 * DAY, 8760))


@pytest.mark.parametrize(
    "text",
    [
        column(MONTHS.ravel()),
        rows(MONTHS),
        rows(MONTHS.T),
        rows([["Month", *range(24)], *([name, *day] for name, day in zip(MONTH_NAMES, MONTHS, strict=True))]),
        rows([["Hour", *MONTH_NAMES], *([hour, *values] for hour, values in enumerate(MONTHS.T))]),
        rows([["", *range(1, 13)], *([hour, *values] for hour, values in enumerate(MONTHS.T))]),
        rows([["month", "hour", "load"], *([m + 1, h, MONTHS[m, h]] for h in range(24) for m in range(12))]),
    ],
    ids=range(7),
)
def test_a_day_for_each_month(tmp_path, text):
    assert np.array_equal(read(write(tmp_path, text), unit="W").power_w, MONTHS[MONTH_OF_DAY].ravel())


def test_bare_years(tmp_path):
    assert np.array_equal(read(write(tmp_path, column(YEAR)), unit="W").power_w, YEAR)
    leap = np.insert(YEAR, 59 * 24, [99] * 24)
    assert np.array_equal(read(write(tmp_path, column(leap)), unit="W").power_w, YEAR)
    assert np.array_equal(read(write(tmp_path, column(YEAR.repeat(4))), unit="W").power_w, YEAR)
    two_years = write(tmp_path, column(np.tile(YEAR, 2)))
    assert asked(two_years, unit="W") == "step_minutes"
    assert len(read(two_years, unit="W", step_minutes=60).power_w) == 2 * 8760


def test_an_empty_line_in_bare_values_does_not_shift_the_hours(tmp_path):
    text = column(YEAR).split("\n")
    gap = read(write(tmp_path, "\n".join([*text[:9], "", *text[10:]])), unit="W")
    spaced = read(write(tmp_path, "\n".join([*text[:9], "", *text[9:]])), unit="W")
    assert np.array_equal(gap.power_w, YEAR) and np.array_equal(spaced.power_w, YEAR)


def test_days_down_and_half_hours_across(tmp_path):
    days = pd.date_range("2021-07-01", periods=365).strftime("%d/%m/%Y")
    header = ["Date", *(f"{n // 2}:{n % 2 * 30:02}" for n in range(48))]
    table = [
        header,
        *([day, *values.repeat(2) / 2] for day, values in zip(days, YEAR.reshape(-1, 24), strict=True)),
    ]
    assert np.array_equal(read(write(tmp_path, rows(table)), unit="Wh").power_w, np.roll(YEAR, 181 * 24))


def test_monthly_totals_take_a_daily_shape(tmp_path):
    totals = 4000.0 + 50 * (np.arange(12) % 5)
    path = write(tmp_path, rows([["Month", "Demand (kWh)"], *zip(MONTH_NAMES, totals, strict=True)]))
    assert asked(path) == "daily_shape"
    evening = read(path, daily_shape="Evening").power_w
    assert monthly_totals(evening) == pytest.approx(1000 * totals) and evening[:24].argmax() == 19
    table = [[*([m + 1, totals[m]] if m < 12 else ["", ""]), m, DAY[m]] for m in range(24)]
    own = read(write(tmp_path, rows([["month", "kWh", "hour", "shape"], *table]))).power_w
    assert own[:24] == pytest.approx(DAY / DAY.sum() * 4_000_000 / 31)
    daily = read(write(tmp_path, column(totals)), unit="kWh/day", daily_shape=", ".join(map(str, DAY)))
    assert monthly_totals(daily.power_w) == pytest.approx(1000 * totals * DAYS_IN_MONTH)


def test_monthly_totals_by_date(tmp_path):
    for step in ("MS", "ME"):
        path = write(tmp_path, stamped(DAY[:12], step=step, stamp="%Y-%m-%d", header="Date,kWh"))
        assert monthly_totals(read(path, daily_shape="flat").power_w) == pytest.approx(1000 * DAY[:12])


def test_daily_totals(tmp_path):
    text = stamped(24 + np.arange(365) % 7, step="D", stamp="%d %B %Y", header="Date,Use (kWh)")
    assert read(write(tmp_path, text), daily_shape="flat").power_w[23:25] == pytest.approx(
        [1000, 25_000 / 24]
    )


def test_the_unit_is_never_guessed(tmp_path):
    assert asked(write(tmp_path, column(DAY, "load\n"))) == "unit"
    with pytest.raises(InputError, match="by its own account"):
        read(write(tmp_path, column(DAY, "load_kw\n")), unit="W")


def test_energy_in_short_steps_keeps_its_peak(tmp_path):
    quarters = YEAR.repeat(4) / 4
    quarters[5000] += 10
    series = read(write(tmp_path, stamped(quarters, "2021-01-01 00:15", "15min", header="time,energy [kWh]")))
    assert series.peak_w == pytest.approx(4000 * quarters[5000])
    assert series.power_w == pytest.approx(1000 * quarters.reshape(-1, 4).sum(axis=1))


def test_day_and_month_are_never_guessed(tmp_path):
    path = write(tmp_path, stamped(YEAR[:168], "2021-02-01", stamp="%d/%m/%Y %H:%M"))
    assert asked(path) == "date_order"
    notes = Notes()
    series = read(path, notes, date_order="day-first")
    assert np.array_equal(series.power_w[31 * 24 :][:336], 1000 * np.tile(YEAR[:168], 2))
    assert "7 days" in notes.warnings[0].message
    with pytest.raises(InputError, match="missing"):
        read(path, date_order="month-first")


def test_dates_that_excel_swapped_are_refused(tmp_path):
    times = pd.date_range("2021-01-01", periods=24 * 60, freq="h")
    cells = [t.replace(month=t.day, day=t.month) if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}" for t in times]
    with pytest.raises(InputError, match="swapped"):
        read(write_xlsx(tmp_path, Load=[["time", "kW"], *zip(cells, YEAR, strict=False)]))


def test_utc_needs_the_zone(tmp_path):
    path = write(tmp_path, stamped(YEAR, stamp="%Y-%m-%dT%H:%M:%SZ"))
    assert asked(path) == "utc_offset_h"
    assert np.array_equal(read(path, utc_offset_h=3).power_w, 1000 * np.roll(YEAR, 3))


def test_of_several_columns_the_load_is_named_or_asked_for(tmp_path):
    path = write(tmp_path, rows([["School (W)", "Clinic (W)"], *zip(DAY, 2 * DAY, strict=True)]))
    assert asked(path) == "column"
    assert read(path, site="clinic").peak_w == read(path, column="B").peak_w == 19


def test_24_loads_side_by_side_are_not_the_hours_of_a_day(tmp_path):
    text = rows([["", *range(24)], *([n, *DAY] for n in range(480))])
    assert asked(write(tmp_path, text), unit="W") == "column"


def test_too_many_years(tmp_path):
    with pytest.raises(InputError, match="limit of 30 years"):
        read(write(tmp_path, column(np.resize(DAY, 31 * 365))), unit="kWh", step_minutes=1440)


def test_thousands_are_settled_by_the_column_or_asked_for(tmp_path):
    text = "hour;W\n" + "".join(f"{h};{1000 * v:,.0f}\n" for h, v in enumerate(DAY))
    assert asked(write(tmp_path, text)) == asked(write(tmp_path, text.replace(",", "."))) == "decimal"
    assert read(write(tmp_path, text), decimal="point").peak_w == 9500
    assert read(write(tmp_path, text.replace("2,000", "2,000.0", 1))).peak_w == 9500
    assert read(write(tmp_path, text.replace(",", ".").replace("2.000", "2.000,0", 1))).peak_w == 9500


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (stamped([*DAY[:5], -3, *DAY[6:]]), "line 7, column B: A load cannot be negative"),
        (stamped(DAY).replace("9.5", "nine"), "line 21, column B: .*'nine'"),
        (stamped(YEAR.cumsum()), "meter"),
        (stamped(DAY[:20]), "too short"),
        (stamped(np.where(np.arange(8760) // 100 == 20, -999, YEAR)), "100 hours are missing"),
        (stamped(DAY).replace("2021-01-01 05", "2021-02-30 05"), "line 7, column A"),
        (stamped(DAY).replace(",2\n", ",#REF!\n", 1), "line 2, column B: .*#REF"),
        (stamped(DAY * 0), "no load"),
        (stamped(DAY).replace(".5", ",5"), "line 4, column C: The row has more cells"),
    ],
    ids=range(9),
)
def test_faults_are_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(write(tmp_path, text))


@pytest.mark.parametrize(
    ("pattern", "unit", "kwh"),
    [
        ("Data_Espino*", "kW", 84_238),
        ("*HOSPITAL*", "W", 2772),
        ("*SCHOOL*", "W", 7046),
        ("Ouessant*", "kW", pytest.approx(6_775_000, abs=500)),
    ],
)
def test_real_files(shared_data, pattern, unit, kwh):
    series = read(next((shared_data / "loads").glob(pattern)), unit=unit)
    assert len(series.power_w) == 8760 and round(series.power_w.sum() / 1000) == kwh


def test_real_minutes_without_times(shared_data):
    path, notes = shared_data / "loads/ramp_output_file_2.csv", Notes()
    assert asked(path, unit="W") == "step_minutes"
    series, minutes = read(path, notes, unit="W", step_minutes=1), pd.read_csv(path)["0"].to_numpy()
    assert series.power_w == pytest.approx(np.resize(minutes.reshape(-1, 60).mean(axis=1), 8760))
    assert series.peak_w == pytest.approx(minutes.max()) and "30 days" in notes.warnings[0].message


@pytest.mark.parametrize(
    "header", ["Load L1 (kW),L2 (kW)", "Max demand (kW),Average (kW)", "Battery charge (kWh),Power (kW)"]
)
def test_a_phase_or_a_maximum_is_not_taken_for_the_load(tmp_path, header):
    with pytest.raises(OptionNeededError, match="Which column"):
        read(write(tmp_path, header + "\n" + "".join(f"{2 * kw},{kw}\n" for kw in DAY)))


def test_a_meter_s_codes_are_gaps_and_its_outages_are_pointed_out(tmp_path):
    values, notes = np.full(8760, 2.0), Notes()
    values[100], values[240:480] = 9999, 0
    series = read(write(tmp_path, stamped(values)), notes)
    assert (series.power_w.sum(), series.peak_w) == (2000 * (8760 - 240), 2000)
    assert "zero for 10 days" in notes.warnings[-1].message
    assert read(write(tmp_path, stamped([9999, *5000 + YEAR[1:]]))).peak_w == 9999e3


def test_zeros_beside_an_empty_column_are_not_a_header(tmp_path):
    day = [0, 0, *DAY[2:]]
    path = write_xlsx(tmp_path, Load=[[None, "Load (W)"], *([None, watts] for watts in day)])
    assert read(path).power_w[:24].tolist() == day


def test_a_register_is_refused_though_it_overflows_or_stands_still(tmp_path):
    for readings in (YEAR.cumsum() % 10_000, (YEAR / 20).cumsum().round()):
        with pytest.raises(InputError, match="meter's reading"):
            read(write(tmp_path, stamped(readings, header="time,Energy (kWh)")))
    notes = Notes()
    read(write(tmp_path, stamped(np.resize(DAY.cumsum(), 8760), header="time,Today (kWh)")), notes)
    assert "running total" in notes.warnings[0].message


def test_hours_after_a_label_are_a_header(tmp_path):
    week = [[name, *DAY] for name in ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")]
    series = read(write(tmp_path, rows([["Day", *range(24)], *week])), unit="W")
    assert series.power_w == pytest.approx(np.resize(DAY, 8760))


def test_a_financial_year_of_totals(tmp_path):
    text = stamped(range(100, 1300, 100), "2023-07-01", "MS", "%b-%y", "Month,kWh")
    kwh = monthly_totals(read(write(tmp_path, text), daily_shape="flat").power_w) / 1000
    assert kwh == pytest.approx(np.roll(range(100, 1300, 100), 6))
