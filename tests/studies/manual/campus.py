"""The campus of Bouamama and Dahma (2023), with the study's slips put right."""

from pytest import approx

RIGHT_VALUES = {
    "peak_ac_kw": approx(306.405, abs=5e-4),
    "daily_kwh": approx(1271.416, abs=5e-4),
    "array_kwp": approx(558.864, abs=5e-4),
    "cold_voc_v": approx(39.80, abs=5e-3),
    "series_max": 21,
    "hot_vmp_v": approx(28.98, abs=5e-3),
    "series_min": 19,
    "strings": 99,
    "modules": 2079,
    "storage_kwh": approx(5543.4, abs=0.05),
    "storage_ah": approx(9239, abs=0.5),
    "battery_series": 300,
    "batteries": 1200,
    "controller_current_a": approx(1431.66, abs=5e-3),
    "controllers": 5,
    "inverter_kw": approx(362.41, abs=5e-3),
    "row_pitch_m": approx(1.615, abs=5e-4),
    "string_current_a": approx(14.46, abs=5e-3),
    "string_fuse_a": 15,
    "cost": approx(348_445_405.90, abs=5e-3),
}
