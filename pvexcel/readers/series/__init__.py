"""Tables of values over time: their columns, their times, and whole years of hours."""
