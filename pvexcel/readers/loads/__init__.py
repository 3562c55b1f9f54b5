"""Load series, from a file or from the Load series sheet."""
