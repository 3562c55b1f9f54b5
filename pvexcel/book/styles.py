"""The workbook's look: inputs are blue on cream, outputs are dark on white."""

from dataclasses import replace

from pvexcel.book.page import Style

NAVY, GREY = "#1F3A5F", "#5F6B7A"

TEXT = Style(color="#1F2933")
TITLE = Style(bold=True, size=18, color=NAVY)
SECTION = Style(bold=True, size=13, color=NAVY)
NOTE = Style(italic=True, size=10, color=GREY)
HEADER = Style(bold=True, color="#FFFFFF", fill=NAVY, wrap=True)
INPUT = Style(color="#0B4F9E", fill="#FFF9E5")
LIVE = Style(color="#1F2933", fill="#E8F3EC")
WARNING = Style(bold=True, color="#B3261E")


def with_format(style: Style, number_format: str) -> Style:
    return replace(style, number_format=number_format, align="right")
