from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from pvexcel.model.errors import InputError
from pvexcel.readers.options import OptionNeededError
from pvexcel.readers.weather import read_weather
from tests.readers import made
from tests.readers.made import KISUMU, LA_PAZ, MONTHLY_GHI, PUNE, sky, table, write

PVLIB_DATA = Path(pvlib.__file__).parent / "data"
HERE = {"latitude": -0.1, "longitude": 34.75, "utc_offset_h": 3}


def warned(report, words):
    return any(words in warning for warning in report.warnings)


def sun_time_h(report):
    """The middle of the mean day's light, in solar time."""
    light = report.weather.poa_w_m2 if report.weather.ghi_w_m2 is None else report.weather.ghi_w_m2
    clock_h = np.average(np.arange(len(light)) % 24 + 0.5, weights=light)
    return clock_h + report.settings["sun_offset_min"] / 60 + report.longitude / 15 - report.utc_offset_h


FORMATS = {
    "EPW": lambda: made.epw(sky()),
    "TMY3": lambda: made.tmy3(sky()),
    "TMY2": lambda: made.tmy2(sky()),
    "SAM CSV": lambda: made.sam(sky()),
    "PVWatts": lambda: made.pvwatts(sky()),
    "NSRDB": lambda: made.nsrdb(sky(step_min=30, clock_h=0, at=0), clock_h=0),
    "NASA POWER": lambda: made.nasa_hourly(sky(clock_h=2)),
    "PVGIS TMY": lambda: made.pvgis_tmy(sky(clock_h=0)),
    "PVGIS hourly series": lambda: made.pvgis_json(sky(clock_h=0)),
    "PVGIS TMY as EPW": lambda: made.epw(sky(clock_h=0), comment="Irradiance Time Offset (h):-0.5"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_year_in_local_time(tmp_path, name):
    report = read_weather(write(tmp_path, FORMATS[name](), "misleading.txt"))
    assert (report.format, report.latitude, report.longitude, report.hours) == (name, -0.1, 34.75, 8760)
    assert report.ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky()), rel=0.003)
    assert report.temp_mean_c == pytest.approx(sky()["temp"].mean(), abs=0.05)
    assert sun_time_h(report) == pytest.approx(12, abs=0.05)
    assert all("time zone" in warning for warning in report.warnings)


@pytest.mark.parametrize(
    ("stamp", "delimiter", "encoding"),
    [
        ("%d/%m/%Y %H:%M", ";", "utf-16"),
        ("%m/%d/%y %I:%M %p", "\t", "utf-8-sig"),
        ("%d.%m.%Y;%H:%M:%S", ";", "cp1252"),
        ("%Y-%m-%dT%H:%M:%S+03:00", "|", "utf-16-le"),
        ("%d-%b-%Y %Hh%M", ";", "utf-8"),
    ],
)
def test_spellings_of_one_table(tmp_path, stamp, delimiter, encoding):
    header = delimiter.join([*["Date", "Heure"][: 1 + stamp.count(";")], "Global [W/m²]", "Température °C"])
    body = made.lines(sky(), f"{{t:{stamp}}}@{{r.ghi}}@{{r.temp}}").splitlines()
    rows = [
        row.split("@")[0] + delimiter + delimiter.join(row.split("@")[1:]).replace(".", ",") for row in body
    ]
    text = "\r\n".join(["Station 12, 2021", "", header, *rows[:50], "", *rows[50:], "Total"])
    weather = read_weather(write(tmp_path, text, encoding=encoding), **HERE).weather
    assert np.array_equal(weather.ghi_w_m2, sky()["ghi"]) and np.array_equal(weather.temp_c, sky()["temp"])


def test_a_year_from_july_is_turned_to_start_in_january(tmp_path):
    frame = sky(start="2021-07-01")
    weather = read_weather(write(tmp_path, table(frame)), **HERE).weather
    assert np.array_equal(
        weather.ghi_w_m2, np.concatenate([frame.loc["2022", "ghi"], frame.loc["2021", "ghi"]])
    )


def test_several_years_without_the_leap_day_and_a_part_year(tmp_path):
    frame = sky(start="2019-01-01", days=800)
    report = read_weather(write(tmp_path, table(frame[::-1])), **HERE)
    expected = frame[:"2020-12-31"].drop(frame.loc["2020-02-29"].index)["ghi"]
    assert np.array_equal(report.weather.ghi_w_m2, expected) and warned(report, "2021 is left out")


def test_short_steps_in_energy_units_are_averaged(tmp_path):
    frame = sky(step_min=15)
    text = table(frame.assign(ghi=frame["ghi"] / 4), header="time,Irradiation (Wh/m2),temp")
    report = read_weather(write(tmp_path, text), **HERE)
    assert np.allclose(report.weather.ghi_w_m2, frame["ghi"].resample("h").mean())


def test_times_that_end_their_hour(tmp_path):
    ended = sky().shift(freq="1h")
    assert np.array_equal(read_weather(write(tmp_path, table(ended)), **HERE).weather.ghi_w_m2, sky()["ghi"])
    report = read_weather(write(tmp_path, table(sky(at=-0.5))), **HERE)
    assert warned(report, "the end of its interval") and sun_time_h(report) == pytest.approx(12, abs=0.05)


def test_summer_time_is_undone(tmp_path):
    frame = sky((48.0, 11.0, 1))
    clock = frame.index.tz_localize("Etc/GMT-1").tz_convert("Europe/Berlin")
    for stamp in ("%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M%z"):
        path = write(tmp_path, table(frame.set_axis(clock), stamp))
        report = read_weather(path, latitude=48, longitude=11)
        assert report.utc_offset_h == 1 and np.array_equal(report.weather.ghi_w_m2, frame["ghi"])


def test_half_hour_zones(tmp_path):
    in_utc = write(tmp_path, made.nasa_hourly(sky(PUNE, clock_h=0), "UTC", place=PUNE))
    report = read_weather(in_utc, utc_offset_h=5.5)
    assert sun_time_h(report) == pytest.approx(12, abs=0.05)
    noon_h = np.average(np.arange(24) + 0.5, weights=report.ghi_by_hour_w_m2)
    assert noon_h == pytest.approx(12 + 5.5 - 73.9 / 15, abs=0.05)
    local = write(tmp_path, made.pvwatts(sky(PUNE), "Latitude (DD),18.5", "Longitude (DD),73.9"))
    assert read_weather(local).utc_offset_h == 5.5


def test_a_latitude_with_the_wrong_sign_shows_in_the_length_of_the_days(tmp_path):
    path, rest = write(tmp_path, table(sky(LA_PAZ))), {"longitude": -68.1, "utc_offset_h": -4}
    assert not read_weather(path, latitude=-16.5, **rest).warnings
    assert warned(read_weather(path, latitude=16.5, **rest), "days are long")


@pytest.mark.parametrize(
    "header",
    [
        "Fecha,Radiación global (W/m²),Temperatura (°C)",
        "Time,Global Solar,Ambient Temperature\n,W/m2,C",
        '"TOA5","CR1000"\n"TIMESTAMP","GHI_Avg","AirTC_Avg"\n"TS","W/m^2","Deg C"\n"","Avg","Avg"',
    ],
)
def test_headers_of_other_tools(tmp_path, header):
    report = read_weather(write(tmp_path, table(sky(), header=header)), **HERE)
    assert report.ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky()))
    assert report.temp_mean_c == pytest.approx(sky()["temp"].mean())


def test_bare_numbers_are_light_if_their_unit_says_so(tmp_path):
    path = write(tmp_path, made.lines(sky(), "{r.ghi}"))
    assert read_weather(path, unit="W/m2", **HERE).ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky()))


def test_minus_nine_is_a_gap_unless_it_is_noise_among_others(tmp_path):
    frame = sky().copy()
    frame.loc["2021-03", "ghi"] = -9
    with pytest.raises(InputError, match="744 hours are missing"):
        read_weather(write(tmp_path, table(frame)), **HERE)
    frame = sky().copy()
    frame.iloc[:2, 0] = [-9, -3]
    assert not read_weather(write(tmp_path, table(frame)), **HERE).warnings


def test_a_global_column_of_codes_gives_way_to_beam_and_diffuse(tmp_path):
    report = read_weather(write(tmp_path, made.epw(sky().assign(ghi=9999))))
    assert report.ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky()), rel=0.002)


@pytest.mark.parametrize(
    "place",
    [(28.1, -15.49, 0), LA_PAZ, PUNE, (-34.9, 138.6, 9.5), (53.3, -6.3, 0), (-30.0, -20.0, -1)],
    ids=["Gran Canaria", "La Paz", "Pune", "Adelaide", "Dublin", "at sea"],
)
def test_rows_in_utc_take_the_standard_time_of_their_place(tmp_path, place):
    report = read_weather(write(tmp_path, made.pvgis_tmy(sky(place, clock_h=0), place)))
    assert report.utc_offset_h == place[2] and warned(report, "is inferred")
    noon_h = np.average(np.arange(24) + 0.5, weights=report.ghi_by_hour_w_m2)
    assert noon_h == pytest.approx(12 + place[2] - place[1] / 15, abs=0.1)


def test_west_and_south(tmp_path):
    report = read_weather(
        write(tmp_path, made.pvwatts(sky(LA_PAZ), "Lat (deg S):,16.5", "Long (deg W):,68.1"))
    )
    assert (report.latitude, report.longitude, report.utc_offset_h) == LA_PAZ


@pytest.mark.parametrize(
    "text",
    [
        lambda: made.epw(sky(clock_h=6)),
        lambda: made.epw(sky(clock_h=0)),
        lambda: made.epw(sky(), (-0.1, -34.75, 3)),
        lambda: made.pvgis_tmy(sky(clock_h=0), (-0.1, -34.75, 3)),
        lambda: made.pvwatts(sky(clock_h=6)),
        lambda: made.epw(sky((48.0, 11.0, 1)), (-48, 11, 1)),
        lambda: table(sky(clock_h=6)),
        lambda: table(sky(clock_h=0)),
    ],
)
def test_a_shift_or_a_wrong_sign_is_caught(tmp_path, text):
    with pytest.raises(InputError, match=r"midday|at night|light peaks"):
        read_weather(write(tmp_path, text()))


def test_options_correct_a_file(tmp_path):
    path = write(tmp_path, table(sky(clock_h=0)))
    with pytest.raises(OptionNeededError) as caught:
        read_weather(path, latitude=-0.1, longitude=34.75)
    assert (caught.value.option, caught.value.choices) == ("clock", ("utc",))
    assert sun_time_h(read_weather(path, clock="UTC", **HERE)) == pytest.approx(12, abs=0.05)


def test_a_table_without_a_place_is_still_reported(tmp_path):
    report = read_weather(write(tmp_path, made.lines(sky(), "{t},{r.ghi}", "timestamp,solar radiation\n")))
    assert report.latitude is None and report.ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky()))
    assert warned(report, "no place") and warned(report, "25 °C")


def test_codes_are_gaps_and_short_gaps_are_filled(tmp_path):
    frame = sky().copy()
    frame.iloc[4000:4006, 0], frame.iloc[100, 3], frame.iloc[200, 4], frame.iloc[12, 0] = (
        9999,
        99.9,
        999,
        2500,
    )
    report = read_weather(write(tmp_path, made.epw(frame)))
    assert report.ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky()), rel=0.001)
    assert report.weather.temp_c.max() < 30 and report.weather.wind_m_s.max() == 3
    assert warned(report, "7 missing hour(s) of irradiance") and warned(report, "impossible")


def test_a_long_gap_is_refused_with_its_place(tmp_path):
    with pytest.raises(InputError, match=r"line 2402.*240 .* from 11 Apr 2021"):
        read_weather(write(tmp_path, table(sky().drop(sky().index[2400:2640]))), **HERE)


def test_units(tmp_path):
    frame = sky().assign(ghi=sky()["ghi"] / 1000, temp=sky()["temp"] * 1.8 + 32)
    path = write(tmp_path, table(frame, header="time,GHI,Temp (°F)"))
    with pytest.raises(OptionNeededError, match="--unit"):
        read_weather(path, **HERE)
    weather = read_weather(path, unit="kW/m2", **HERE).weather
    assert np.allclose(weather.ghi_w_m2, sky()["ghi"]) and np.allclose(weather.temp_c, sky()["temp"])
    in_mj = sky(clock_h=2).assign(ghi=sky(clock_h=2)["ghi"] * 0.0036)
    report = read_weather(write(tmp_path, made.nasa_hourly(in_mj, unit="MJ/hr")))
    assert report.ghi_kwh_m2 == pytest.approx(made.kwh_m2(sky(clock_h=2)))


def test_in_plane_light_stays_in_its_plane(tmp_path):
    report = read_weather(write(tmp_path, made.pvgis_series(sky(clock_h=0))))
    assert report.weather.ghi_w_m2 is None and (report.tilt_deg, report.azimuth_deg) == (15, 0)
    with pytest.raises(OptionNeededError, match="tracker"):
        read_weather(write(tmp_path, made.pvgis_series(sky(clock_h=0), "-", "-")))


@pytest.mark.parametrize(
    "text",
    [
        made.nasa_climatology(),
        made.nasa_climatology("MJ/m^2/day", 3.6),
        made.nasa_json(),
        "Mois;Irradiation\n" + "".join(f"{n};{v}\n".replace(".", ",") for n, v in enumerate(MONTHLY_GHI, 1)),
        "month,GHI (kWh/m2)\n"
        + "".join(
            f"{t:%B},{value * t.days_in_month:.2f}\n"
            for t, value in zip(pd.date_range("2021", periods=12, freq="MS"), MONTHLY_GHI, strict=True)
        )
        + "Year,2100\n",
        made.nasa_header("MJ/m^2/day")
        + "YEAR,DOY,ALLSKY_SFC_SW_DWN\n"
        + "".join(
            f"2021,{t.day_of_year},{3.6 * MONTHLY_GHI[t.month - 1]:.2f}\n"
            for t in pd.date_range("2021", periods=365)
        ),
    ],
    ids=["climatology", "MJ", "JSON", "typed", "totals", "daily"],
)
def test_monthly_means(tmp_path, text):
    report = read_weather(write(tmp_path, text))
    assert report.synthetic and report.weather.ghi_kwh_m2_day == pytest.approx(MONTHLY_GHI, abs=0.002)


def test_monthly_means_that_no_sky_gives_are_refused(tmp_path):
    with pytest.raises(InputError, match="not possible"):
        read_weather(write(tmp_path, made.nasa_climatology()), latitude=55)


def test_months_of_several_places_are_not_averaged(tmp_path):
    text = "place,month,ghi\n" + "".join(f"{place},{n},5\n" for place in "AB" for n in range(1, 13))
    with pytest.raises(InputError, match=r"line 14.*given twice"):
        read_weather(write(tmp_path, text))


def test_days_of_zeros_are_pointed_out(tmp_path):
    frame = sky().copy()
    frame.loc["2021-05-01":"2021-05-09", "ghi"] = 0
    assert warned(read_weather(write(tmp_path, table(frame)), **HERE), "9 day(s) have no light")


def test_weather_in_a_workbook(tmp_path):
    rows = [["time", "ghi", "temp"], *([r.Index, r.ghi, r.temp] for r in sky().itertuples())]
    path = made.write_xlsx(tmp_path, About=[["Measured at the school"]], Data=rows)
    assert np.array_equal(read_weather(path, **HERE).weather.ghi_w_m2, sky(KISUMU)["ghi"])


@pytest.mark.parametrize(
    ("name", "kwh_m2"), [("723170TYA.CSV", 1566), ("703165TY.csv", 829), ("12839.tm2", 1793)]
)
def test_pvlibs_files_agree_with_its_readers(name, kwh_m2):
    report = read_weather(PVLIB_DATA / name)
    if name.endswith("tm2"):
        data, about = pvlib.iotools.read_tmy2(PVLIB_DATA / name)
        expected = [data["GHI"], data["DNI"], data["DryBulb"] / 10, data["Wspd"] / 10]
    else:
        data, about = pvlib.iotools.read_tmy3(PVLIB_DATA / name)
        expected = [data[column] for column in ("ghi", "dni", "temp_air", "wind_speed")]
    weather = report.weather
    assert np.allclose([weather.ghi_w_m2, weather.dni_w_m2, weather.temp_c, weather.wind_m_s], expected)
    assert (round(report.ghi_kwh_m2), report.utc_offset_h, report.warnings) == (kwh_m2, about["TZ"], ())
    assert report.longitude == pytest.approx(about["longitude"], abs=1e-3)


def shared(shared_data, pattern):
    return read_weather(next((shared_data / "weather").glob(pattern)))


@pytest.mark.parametrize(
    ("pattern", "kwh_m2", "zone_h"),
    [("ETH_Awassa*", 2032, 3), ("ETH_Addis*", 2034, 3), ("KEN_Lodwar*", 2235, 3), ("*psm4*", 1827, -7)],
)
def test_real_files(shared_data, pattern, kwh_m2, zone_h):
    report = shared(shared_data, pattern)
    assert (round(report.ghi_kwh_m2), report.utc_offset_h) == (kwh_m2, zone_h)
    assert sun_time_h(report) == pytest.approx(12, abs=0.25)


def test_real_pvgis_files(shared_data):
    data = pvlib.iotools.read_pvgis_tmy(shared_data / "weather/tmy_45.000_8.000_2005_2023.csv")[0]
    for ending in ("csv", "json", "epw"):
        report = shared(shared_data, f"tmy_45*.{ending}")
        assert np.array_equal(report.weather.ghi_w_m2, np.roll(data["ghi"], 1))
        assert round(report.ghi_kwh_m2) == 1436
        assert report.settings["sun_offset_min"] == pytest.approx(60 * 0.1761 - 30, abs=0.01)
    series = shared(shared_data, "Timeseries_28*")
    assert (round(series.weather.poa_w_m2.sum() / 1000), series.tilt_deg, series.azimuth_deg) == (
        2151,
        27,
        182,
    )
    with pytest.raises(InputError, match="too short: 14 hours"):
        shared(shared_data, "pvgis_hourly*")


def test_real_nasa_files(shared_data):
    report = shared(shared_data, "CMR_Maroua*")
    # 2024 has 2099 with its 29 February.
    assert (report.weather.ghi_w_m2.reshape(4, -1).sum(axis=1) / 1000).round().tolist() == [
        2208,
        2144,
        2121,
        2093,
    ]
    assert warned(report, "2025 is left out: it lacks 768 hours")
    assert shared(shared_data, "POWER_Point_Monthly*").ghi_kwh_m2 / 365 == pytest.approx(4.84, abs=0.005)
