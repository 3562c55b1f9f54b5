"""How sure a design is, and what it depends on."""

from pvexcel.studies.risk.study import risk

__all__ = ["risk"]
