"""Weather files of any known format, recognised by their content."""

from pvexcel.readers.weather.report import WeatherReport, read_weather

__all__ = ["WeatherReport", "read_weather"]
