"""The `pvexcel` process; also `python -m pvexcel`, for where the command is not on the PATH."""

import gc


def run() -> None:
    # Importing and reading make a million objects that live to the end. Searching them for garbage,
    # again and again and once more at exit, would take a fifth of a run.
    gc.set_threshold(1_000_000)
    from pvexcel.cli import main

    try:
        main(prog_name="pvexcel")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
