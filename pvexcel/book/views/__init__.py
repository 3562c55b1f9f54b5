"""What each output sheet shows: results in, pages out."""

from pvexcel.book.views.checks import checks_pages
from pvexcel.book.views.options import option_design, options_pages
from pvexcel.book.views.results import results_pages
from pvexcel.book.views.risk import risk_pages

__all__ = ["checks_pages", "option_design", "options_pages", "results_pages", "risk_pages"]
