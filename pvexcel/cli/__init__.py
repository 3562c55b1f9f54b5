"""The `pvexcel` command."""

from pvexcel.cli.commands import main

__all__ = ["main"]
