"""The workbook: its sheets, and how they are read, written and built."""
