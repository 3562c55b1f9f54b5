"""The time zone of a place whose file names none."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pvexcel.physics.sun import nominal_utc_offset_h
from pvexcel.readers.notes import Notes

# The lower of the two offsets is standard time. The year is fixed, so that a file reads the same later.
_WINTER_AND_SUMMER = (datetime(2026, 1, 15), datetime(2026, 7, 15))


def inferred_zone_h(latitude: float | None, longitude: float, where: str, notes: Notes) -> float:
    zone_h, reason = nominal_utc_offset_h(longitude), "the longitude"
    if latitude is not None and (zone := _zone_on_map(latitude, longitude)):
        zone_h = min(zone.utcoffset(day) or timedelta() for day in _WINTER_AND_SUMMER) / timedelta(hours=1)
        reason = f"the place, which lies in {zone.key}"
    message = f"The file gives no local time zone; UTC{zone_h:+g} is inferred from {reason}."
    notes.warn(where, message, "If the clocks there differ, import it again with --utc-offset-h.")
    return zone_h


def _zone_on_map(latitude: float, longitude: float) -> ZoneInfo | None:
    """None at sea, where the zones only follow the longitude."""
    from tzfpy import get_tz

    name = get_tz(longitude, latitude)
    try:
        return ZoneInfo(name) if name and not name.startswith("Etc/") else None
    except ZoneInfoNotFoundError:  # a zone that is newer than this computer's list
        return None
