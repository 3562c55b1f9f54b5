"""Weather, by the hour or as monthly means. The place it belongs to is in the settings."""

from dataclasses import dataclass

from pvexcel.model.year import HOURS_PER_YEAR, Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class HourlyWeather:
    """Whole years from 1 January in local standard time, without gaps.

    Irradiance is either horizontal (`ghi_w_m2`, with beam and diffuse where known) or already in a
    tilted plane (`poa_w_m2`, at the settings `weather_tilt_deg` and `weather_azimuth_deg`).
    """

    temp_c: Floats
    ghi_w_m2: Floats | None = None
    dni_w_m2: Floats | None = None
    dhi_w_m2: Floats | None = None
    poa_w_m2: Floats | None = None
    wind_m_s: Floats | None = None

    @property
    def years(self) -> int:
        return len(self.temp_c) // HOURS_PER_YEAR


@dataclass(frozen=True, eq=False, kw_only=True)
class MonthlyWeather:
    """Twelve means, from which a synthetic year is drawn."""

    ghi_kwh_m2_day: Floats
    temp_c: Floats
    wind_m_s: Floats | None = None
