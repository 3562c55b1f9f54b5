"""Simulates designs over the weather record or over the project's life, on all cores."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pvexcel.model.year import DAYS_PER_YEAR, HOURS_PER_YEAR, Floats
from pvexcel.physics.compiled import compiled, entry_point, on_all_cores
from pvexcel.physics.hours import Span, State, run_span
from pvexcel.physics.ideal_store import ideal_shortfall
from pvexcel.physics.inverter import LOSSLESS
from pvexcel.physics.plant import (
    ARRAY,
    BATTERY,
    ENDING,
    GENERATOR,
    RUN,
    TOTALS,
    TRACE,
    Loads,
    Records,
    Rules,
    Supply,
)

_HEALTH_LOST_BY_REPLACEMENT = 0.2
_AGEING_STEP_DAYS = 5
_SAME_DEPTH = 1e-7
_NO_TRACE = np.zeros(0, TRACE)


@dataclass(frozen=True)
class Operation:
    totals: Records  # [run, year] with ageing, else [run, 1] with the mean year of the record
    endings: Records  # [run]
    replacement_years: Floats  # [run, number]; of the bank, with ageing

    def of_run(self, index: int) -> "Operation":
        one = slice(index, index + 1)
        return Operation(self.totals[one], self.endings[one], self.replacement_years[one])


def operate(
    supply: Supply, loads: Loads, rules: Rules, runs: Records, trace: Records = _NO_TRACE
) -> Operation:
    """`trace`, with a row per hour of the record, is filled for a single run without ageing."""
    totals = np.zeros((len(runs), max(rules.ageing_years, 1)), TOTALS)
    warm_up_totals, endings = np.zeros(len(runs), TOTALS), np.zeros(len(runs), ENDING)
    replacement_years = np.zeros((len(runs), rules.ageing_years * DAYS_PER_YEAR // _AGEING_STEP_DAYS))

    def work(first: int, step: int) -> None:
        _operate(
            supply, loads, rules, runs, first, step, warm_up_totals, totals, endings, replacement_years, trace
        )

    on_all_cores(work, len(runs))
    if rules.ageing_years:
        replacement_years = replacement_years[:, : endings["replacements"].max(initial=0)]
    elif (years := supply.calendars.shape[1] // DAYS_PER_YEAR) > 1:
        totals.view(float)[:] /= years
    return Operation(totals, endings, replacement_years)


@entry_point
def _operate(
    supply: Supply,
    loads: Loads,
    rules: Rules,
    runs: Records,
    first: int,
    step: int,
    warm_up_totals: Records,
    totals: Records,
    endings: Records,
    replacement_years: Floats,
    trace: Records,
) -> None:
    days = supply.calendars.shape[1]
    years = days // DAYS_PER_YEAR
    for index in range(first, len(runs), step):
        run, ending = runs[index], endings[index]
        state = _first_state(supply, loads, rules, run, warm_up_totals[index], trace[:0])
        if rules.ageing_years:
            _run_life(
                supply, loads, rules, run, state, totals[index], ending, replacement_years[index], trace
            )
        else:
            demand_wh = 0.0
            for year in range(years):
                demand_wh += _yearly_demand_wh(loads, run, year)
            span = Span(0, days, 1.0, run.load_scale, 1.0, float(years), demand_wh * run.load_scale)
            ending.survived = (
                run_span(supply, loads, rules, run, span, state, totals[index, 0], trace)[1] / days
            )


@compiled
def _yearly_demand_wh(loads: Loads, run: Any, year: int) -> float:
    return loads.yearly_wh[(run.first_load_year + year) % len(loads.yearly_wh)]


@compiled
def _end_state(
    supply: Supply,
    loads: Loads,
    rules: Rules,
    run: Any,
    last_days: int,
    state: State,
    scratch: Any,
    trace: Records,
) -> State:
    days = supply.calendars.shape[1]
    span = Span(days - last_days, days, 1.0, run.load_scale, 1.0, math.inf, math.inf)
    return run_span(supply, loads, rules, run, span, state, scratch, trace)[0]


@compiled
def _first_state(supply: Supply, loads: Loads, rules: Rules, run: Any, scratch: Any, trace: Records) -> State:
    """The state in which the record ends, so that no design lives off its first charge.

    It never depends on the run's limits, which is what makes giving up at a limit sound.
    """
    if run.batteries == 0:
        return State(0.0, False)
    if rules.initial_soc >= 0:
        return State(1 - rules.initial_soc, False)
    full, empty = State(0.0, False), State(supply.batteries[run.battery_row].usable, False)
    # Most banks forget their start within days: then the last days of the record settle it.
    for tripled in range(3):
        last_days = 8 * 3**tripled
        from_full = _end_state(supply, loads, rules, run, last_days, full, scratch, trace)
        state = _end_state(supply, loads, rules, run, last_days, empty, scratch, trace)
        if abs(state.depth - from_full.depth) <= _SAME_DEPTH and state[1] == from_full[1]:
            return state

    # Otherwise search between full and empty, where the answer must lie. A generator's on-off cycle
    # may have no exact answer; then take a start that the record gives back with something to spare.
    days, shallowest, safe = supply.calendars.shape[1], 0.0, empty
    for attempt in range(4 if run.generator_row else 40):
        end = _end_state(supply, loads, rules, run, days, state, scratch, trace)
        if abs(end.depth - state.depth) <= _SAME_DEPTH:
            return state
        if end.depth < state.depth:
            safe = state
        else:
            shallowest = state.depth
        follow = attempt % 3 != 2 and shallowest <= end.depth <= safe.depth
        state = end if follow else State((shallowest + safe.depth) / 2, False)
    return safe


@compiled
def _health(wear: float) -> float:
    return 1 - _HEALTH_LOST_BY_REPLACEMENT * min(wear, 1.0)


@compiled
def _run_life(
    supply: Supply,
    loads: Loads,
    rules: Rules,
    run: Any,
    state: State,
    totals: Records,
    ending: Any,
    replacement_years: Floats,
    trace: Records,
) -> None:
    """Year after year. Wear and age are shares of the bank's life; the first to reach 1 ends it."""
    battery, array = supply.batteries[run.battery_row], supply.arrays[run.array_row]
    record_years = supply.calendars.shape[1] // DAYS_PER_YEAR
    step_years = _AGEING_STEP_DAYS / DAYS_PER_YEAR
    step_age = step_years / (battery.life_years * run.life_scale)
    wear, age, health = 0.0, 0.0, 1.0
    for year in range(rules.ageing_years):
        year_totals, record_year = totals[year], year % record_years
        pv_share = max(1 - array.degradation * math.floor(year % array.life_years), 0.0)
        load_scale = run.load_scale * (1 + rules.load_growth) ** year
        demand_wh = _yearly_demand_wh(loads, run, record_year) * load_scale
        year_totals.lowest_health = 1.0
        for day in range(0, DAYS_PER_YEAR, _AGEING_STEP_DAYS):
            first_day, cycles_before = record_year * DAYS_PER_YEAR + day, year_totals.cycles
            span = Span(
                first_day, first_day + _AGEING_STEP_DAYS, pv_share, load_scale, health, 1.0, demand_wh
            )
            state, day_reached = run_span(supply, loads, rules, run, span, state, year_totals, trace)
            if day_reached < span.end_day:
                ending.survived = (year + day / DAYS_PER_YEAR) / rules.ageing_years
                return
            step_wear = (year_totals.cycles - cycles_before) / (battery.cycle_life * run.life_scale)
            wear, age = wear + step_wear, age + step_age
            year_totals.lowest_health = min(year_totals.lowest_health, _health(wear))
            overdue_steps = max((age - 1) / step_age, (wear - 1) / step_wear if step_wear > 0 else -1.0)
            date = year + day / DAYS_PER_YEAR + (1 - overdue_steps) * step_years
            if overdue_steps >= -1e-9 and date < rules.ageing_years - 1e-9:
                replacement_years[ending.replacements] = date
                ending.replacements += 1
                wear, age = overdue_steps * step_wear, overdue_steps * step_age
            # The missing charge stays as the capacity changes, so neither wear nor a new bank gives energy.
            state = State(min(state.depth * health / _health(wear), 1.0), state[1])
            health = _health(wear)
    ending.survived = 1.0
    ending.bank_life_left = max(1 - max(wear, age), 0.0)


def warm_up() -> None:
    """Compile the loops, or load them from the cache, so that the first real run is quick."""
    hours = np.zeros((1, HOURS_PER_YEAR))
    parts = [np.zeros(1, table) for table in (ARRAY, BATTERY, GENERATOR)]
    supply = Supply(
        hours,
        parts[0],
        hours,
        hours[0],
        np.zeros((1, DAYS_PER_YEAR), np.int16),
        parts[1],
        hours,
        parts[2],
    )
    operate(supply, Loads(hours[None], hours[0], LOSSLESS), Rules(), np.zeros(0, RUN))
    ideal_shortfall(hours, hours, hours[0], np.zeros((0, 2), np.int64), np.zeros((0, 4)))
