"""The `pvexcel` process; also `python -m pvexcel`, for where the command is not on the PATH."""

import gc
import os
import sys


def run() -> None:
    # Importing and reading make a million objects that live to the end. Searching them for garbage,
    # again and again and once more at exit, would take a fifth of a run.
    gc.set_threshold(1_000_000)
    # Once loaded, numpy's and scipy's idle OpenBLAS threads keep every core busy for 2^28 cycles.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    from pvexcel.cli import main
    from pvexcel.cli.streams import secure_streams

    secure_streams()
    arguments = sys.argv[1:]
    if sys.platform == "win32":  # its shells leave "~" to the program
        arguments = [os.path.expanduser(text) if text[:2] in ("~/", "~\\") else text for text in arguments]  # noqa: PTH111
    try:
        # Click would take the name "site [2].xlsm" for a wildcard on Windows, and find "site 2.xlsm".
        main(arguments, prog_name="pvexcel", windows_expand_args=False)
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
