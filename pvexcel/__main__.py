"""`python -m pvexcel`, for where the command is not on the PATH."""

from pvexcel.cli import main

main(prog_name="pvexcel")
