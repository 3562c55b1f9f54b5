"""Builds the workbook's sheets, without its macros."""

from pvexcel.book.template.workbook import write_template

__all__ = ["write_template"]
