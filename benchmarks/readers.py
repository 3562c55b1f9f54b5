"""How the readers grow with their input, and how soon they refuse too much of it."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from benchmarks.peer import HEADER, paired_ratios, report
from pvexcel.book.examples import example_project
from pvexcel.book.importing import import_files
from pvexcel.book.read import read_project
from pvexcel.model.errors import InputError
from pvexcel.readers.weather import read_weather
from tests.book.memory_store import MemoryStore

VILLAGE = example_project("village")


def weather_text(years: int) -> str:
    times = pd.date_range("1990-01-01", f"{1989 + years}-12-31 23:00", freq="h")
    ghi = (900 * np.cos((times.hour.to_numpy() - 12) * np.pi / 12)).clip(0).round()
    return pd.DataFrame({"ghi_w_m2": ghi, "temp_c": 20}, times.rename("time")).to_csv()


def load_text(rows: int) -> str:
    times = pd.date_range("2021-01-01", periods=rows, freq="5min", name="time")
    return pd.DataFrame({"load_kw": np.random.default_rng(0).uniform(1, 9, rows).round(2)}, times).to_csv()


def inverters_text(rows: int) -> str:
    lines = (f"Type {n};{300 + n};87,5%;24;{150 + n},50\n" for n in range(rows))
    return "Model;Power (W);Efficiency;DC voltage;Price\n" + "".join(lines)


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Processor time, which a busy machine disturbs less than the clock's."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_mb(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run_import(source: str, path: Path) -> None:
    import_files(MemoryStore(VILLAGE), site="House", **{source: path})


def refuse(source: str, path: Path) -> None:
    try:
        run_import(source, path)
    except InputError as error:
        assert "limit" in str(error), error
    else:
        raise AssertionError(f"{path} was accepted")


def growth(path: Path) -> None:
    print("| import | time | ten times the rows | memory | ten times the rows |\n|---|---|---|---|---|")
    for label, source, make, size in [
        ("2 years of hourly weather", "weather", weather_text, 2),
        ("20,000 rows of load", "load", load_text, 20_000),
        ("2,000 inverters", "inverters", inverters_text, 2000),
    ]:
        work, figures = partial(run_import, source, path), []
        for rows in (size, 10 * size):
            path.write_text(make(rows))
            figures.append((np.median(paired_ratios(partial(cpu_seconds, work, 1))), peak_mb(work)))
        (time_m, mb), (more_time_m, more_mb) = figures
        slower, larger = more_time_m / time_m, more_mb / mb
        print(f"| {label} | {time_m:.0f} M | x {slower:.1f} | {mb:.0f} MB | x {larger:.1f} |")


def refusals(path: Path) -> None:
    print("\n| refused | after |\n|---|---|")
    for label, source, make in [
        ("a file of 201 MB", "load", lambda: "1" * 201 * 10**6),
        ("4 million rows", "load", lambda: "1.5\n" * 4 * 10**6),
        ("31 years of hourly weather", "weather", lambda: weather_text(31)),
        ("25,001 catalogue rows", "inverters", lambda: inverters_text(25_001)),
    ]:
        path.write_text(make())
        print(f"| {label} | {cpu_seconds(partial(refuse, source, path), 1):.2f} s |")


def reading() -> None:
    print(f"\nReading a workbook's cells\n\n{HEADER}")
    hourly = read_weather(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")
    with_hours = replace(VILLAGE.with_settings(**hourly.settings), weather=hourly.weather)
    for label, project in [("village, monthly weather", VILLAGE), ("village, hourly weather", with_hours)]:
        store = MemoryStore(project)
        store.read = cache(store.read)  # fetching the cells is the store's cost
        report(label, partial(cpu_seconds, partial(read_project, store), 20))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder) / "input.csv")
        refusals(Path(folder) / "input.csv")
    reading()
