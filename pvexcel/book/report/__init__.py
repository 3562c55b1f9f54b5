"""The proposal for a client: an .xlsx without macros or formulas."""

from pvexcel.book.report.proposal import write_report

__all__ = ["write_report"]
