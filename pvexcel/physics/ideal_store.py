"""The shortfall that remains with a store better than any real bank: the search's sound bound.

The store has no power limits and starts each year full. More modules, turbines or storage can only
lower its shortfall, so one evaluation speaks for every smaller design too.
"""

import numpy as np
from numpy.typing import NDArray

from pvexcel.model.year import HOURS_PER_YEAR, Floats
from pvexcel.physics.compiled import entry_point, inlined, on_all_cores

# Designs that share one pass over the hours, in the processor's vector registers. Their numbers stand
# at fixed offsets in one array, which lets the compiler see that they do not overlap.
_LANES = 32
_MODULES, _TURBINES, _STORE, _ROUND_TRIP, _LEVEL, _SHORT, _GAIN, _END = range(0, 8 * _LANES, _LANES)


def ideal_shortfall(
    module_w: Floats, turbine_w: Floats, need_w: Floats, rows: NDArray[np.int64], sizes: Floats
) -> tuple[Floats, Floats]:
    """The shortfall, and what a store of endless size would gain, in Wh by [design, year].

    `rows` holds each design's row in `module_w` and in `turbine_w`. `sizes` holds its modules, its
    turbines, the energy that its full store gives, and the share of a surplus that the store gives back.
    """
    series = rows[:, 0] * len(turbine_w) + rows[:, 1]
    order = np.argsort(series, kind="stable")
    series, rows, sizes = series[order], rows[order], sizes[order]
    place_in_series = np.arange(len(series)) - np.searchsorted(series, series)
    starts = np.append(np.flatnonzero(place_in_series % _LANES == 0), len(series))
    results = np.empty((2, len(rows), len(need_w) // HOURS_PER_YEAR))

    def work(first: int, step: int) -> None:
        _run_passes(module_w, turbine_w, need_w, rows, sizes, starts, first, step, np.zeros(_END), results)

    on_all_cores(work, len(starts) - 1)
    results[:, order] = results.copy()
    return results[0], results[1]


@inlined
def _step(lanes: Floats, module_wh: float, turbine_wh: float, need_wh: float) -> None:
    for lane in range(_LANES):
        net_wh = module_wh * lanes[_MODULES + lane] + turbine_wh * lanes[_TURBINES + lane] - need_wh
        gain_wh = net_wh * lanes[_ROUND_TRIP + lane] if net_wh > 0 else net_wh
        level_wh = lanes[_LEVEL + lane] + gain_wh
        lanes[_GAIN + lane] += gain_wh
        lanes[_SHORT + lane] -= min(level_wh, 0.0)
        lanes[_LEVEL + lane] = min(max(level_wh, 0.0), lanes[_STORE + lane])


@entry_point
def _run_passes(
    module_w: Floats,
    turbine_w: Floats,
    need_w: Floats,
    rows: NDArray[np.int64],
    sizes: Floats,
    starts: NDArray[np.intp],
    first: int,
    step: int,
    lanes: Floats,
    results: Floats,
) -> None:
    for batch in range(first, len(starts) - 1, step):
        start, count = starts[batch], starts[batch + 1] - starts[batch]
        for year in range(results.shape[2]):
            weather_start = year * HOURS_PER_YEAR % module_w.shape[1]  # a shorter weather record repeats
            sun_w, wind_w = (
                module_w[rows[start, 0], weather_start:],
                turbine_w[rows[start, 1], weather_start:],
            )
            year_need_w = need_w[year * HOURS_PER_YEAR :]
            for lane in range(count):
                for column in range(4):
                    lanes[column * _LANES + lane] = sizes[start + lane, column]
                lanes[_LEVEL + lane], lanes[_SHORT + lane], lanes[_GAIN + lane] = lanes[_STORE + lane], 0, 0
            night_wh = 0.0  # hours without any supply are taken as one
            for hour in range(HOURS_PER_YEAR):
                if sun_w[hour] == 0 and wind_w[hour] == 0:
                    night_wh += year_need_w[hour]
                    continue
                if night_wh:
                    _step(lanes, 0.0, 0.0, night_wh)
                    night_wh = 0.0
                _step(lanes, sun_w[hour], wind_w[hour], year_need_w[hour])
            _step(lanes, 0.0, 0.0, night_wh)
            for lane in range(count):
                results[0, start + lane, year] = lanes[_SHORT + lane]
                results[1, start + lane, year] = lanes[_GAIN + lane]
