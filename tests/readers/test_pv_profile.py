import numpy as np
import pytest

from pvexcel.model.errors import InputError
from pvexcel.model.settings import Settings
from pvexcel.readers.notes import Notes
from pvexcel.readers.options import OptionNeededError, import_options
from pvexcel.readers.pv_profile import read_pv_profile
from tests.readers import made
from tests.readers.made import sky, write

HOME = Settings(latitude=-0.1, longitude=34.75, utc_offset_h=3)


def read(folder, text, **options):
    return read_pv_profile(write(folder, text), import_options(options), HOME, Notes())


def output(scale, clock_h=None):
    return sky(clock_h=clock_h).assign(pv=0.8 * scale * sky(clock_h=clock_h)["ghi"] / 1000)


def test_each_tool_gives_the_same_profile(tmp_path):
    expected = output(1)["pv"].to_numpy()
    assert read(tmp_path, made.lines(output(1), "{r.pv}")) == pytest.approx(expected)
    assert read(tmp_path, made.pvwatts(sky())) == pytest.approx(expected)
    from_utc = np.roll(output(1, 0)["pv"], 3)
    assert read(tmp_path, made.pvgis_series(sky(clock_h=0))) == pytest.approx(from_utc)
    above = '# Units: time in UTC\n# {"lat": "-0.1", "lon": "34.75", "capacity": "5"}\ntime,electricity\n'
    assert read(tmp_path, made.lines(output(5, 0), "{t},{r.pv}", above)) == pytest.approx(from_utc)


def test_a_whole_array_needs_its_unit_and_size(tmp_path):
    text = made.lines(output(20), "{t},{r.pv}", "time,output\n")
    for options, flag in [({}, "--unit"), ({"unit": "kW"}, "--kwp")]:
        with pytest.raises(OptionNeededError, match=flag):
            read(tmp_path, text, **options)
    assert read(tmp_path, text, unit="kW", kwp=20) == pytest.approx(output(1)["pv"].to_numpy())
    with pytest.raises(InputError, match="no array gives"):
        read(tmp_path, text, unit="kW", kwp=2)


def test_a_profile_that_is_not_in_local_time_is_caught(tmp_path):
    text = made.lines(output(1, 0), "{r.pv}")
    with pytest.raises(InputError, match="too far from noon"):
        read(tmp_path, text)
    assert read(tmp_path, text, clock="utc") == pytest.approx(np.roll(output(1, 0)["pv"], 3))


@pytest.mark.parametrize(
    ("header", "scale"),
    [("kW per kWp", 1), ("kw_per_kwp", 1), ("pv_kw", 1), ("Ppv1k", 1000), ("Capacity factor (%)", 100)],
)
def test_plain_headers_need_no_option(tmp_path, header, scale):
    profile = read(tmp_path, made.lines(output(scale), "{r.pv}", f"{header}\n"))
    assert profile == pytest.approx(output(1)["pv"].to_numpy())


def test_the_columns_for_times_may_be_left_empty(tmp_path):
    profile = read(tmp_path, made.lines(output(1), ",,,{r.pv}", "month,day,hour,pv_kw_per_kwp\n"))
    assert profile == pytest.approx(output(1)["pv"].to_numpy())
