"""Settings of the hand methods and of the wiring."""

from dataclasses import dataclass

from pvexcel.model.fields import Record, number


@dataclass(frozen=True, kw_only=True)
class WiringSettings(Record):
    pass


@dataclass(frozen=True, kw_only=True)
class ManualSettings(Record):
    autonomy_days: float = number("Autonomy", "days", "Days that the bank alone must last.", 0.1, 30, 2.0)


@dataclass(frozen=True, kw_only=True)
class MonthlyHybridSettings(Record):
    pass
