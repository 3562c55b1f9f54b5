"""The hourly loop: who serves the load, hour by hour, on one DC bus."""

from typing import Any, NamedTuple

import numpy as np

from pvexcel.model.year import DAYS_PER_YEAR, Floats
from pvexcel.physics.bank import charge, discharge, energy_missing_wh, make_bank
from pvexcel.physics.compiled import compiled, inlined
from pvexcel.physics.plant import AC, DC, SHEDDABLE_AC, SHEDDABLE_DC, Loads, Records, Rules, Supply

# A shortage below this share of the hour's need is rounding: it starts no generator and is no outage.
_ROUNDING = 1e-11


class State(NamedTuple):
    depth: float
    generator_is_charging: bool


class Span(NamedTuple):
    """Days to simulate, and the condition that the system is in during them."""

    first_day: int
    end_day: int
    pv_share: float
    load_scale: float
    health: float
    # What the `most_` values of the run are multiplied by; infinite in a span that only warms up.
    allowed_years: float
    allowed_demand_wh: float


@compiled
def run_span(
    supply: Supply,
    loads: Loads,
    rules: Rules,
    run: Any,
    span: Span,
    state: State,
    totals: Any,
    trace: Records,
) -> tuple[State, int]:
    """Add the span to `totals`. Returns the state and the day reached, which is short if a limit broke."""
    is_lead = supply.batteries[run.battery_row].is_lead != 0
    if run.generator_row or len(loads.power_w) > 1 or len(trace):
        return _run_span(supply, loads, rules, run, span, state, totals, trace, is_lead, True)
    # The same loop again, with the unused branches compiled out.
    if is_lead:
        return _run_span(supply, loads, rules, run, span, state, totals, trace, True, False)
    return _run_span(supply, loads, rules, run, span, state, totals, trace, False, False)


@inlined
def _generator_output_w(generator: Any, rules: Rules, short_w: float, ac_w: float, ac_need_w: float) -> float:
    """What covers a shortage on the bus: first by taking over AC load, then through the charger."""
    if short_w > ac_need_w:
        output_w = ac_w + (short_w - ac_need_w) / rules.charger_efficiency
    else:
        output_w = ac_w * short_w / ac_need_w if short_w > 0 else 0.0
    return min(max(output_w, generator.least_w), generator.rated_w)


@inlined
def _day_sum(hourly: Floats, first_hour: np.uint64) -> float:
    """In four running sums, which the processor adds side by side."""
    a = b = c = d = 0.0
    for quarter in range(6):
        hour = first_hour + np.uint64(4 * quarter)
        a, b = a + hourly[hour], b + hourly[hour + np.uint64(1)]
        c, d = c + hourly[hour + np.uint64(2)], d + hourly[hour + np.uint64(3)]
    return (a + c) + (b + d)


@inlined
def _over_a_limit(run: Any, span: Span, totals: Any) -> bool:
    return (
        totals.unmet_wh > run.most_unmet_share * span.allowed_demand_wh
        or totals.unmet_hours > run.most_unmet_hours * span.allowed_years
        or totals.generator_wh > run.most_generator_share * span.allowed_demand_wh
        or totals.generator_hours > run.most_generator_hours * span.allowed_years
        or totals.fuel_l > run.most_fuel_l * span.allowed_years
    )


@inlined
def _run_span(
    supply: Supply,
    loads: Loads,
    rules: Rules,
    run: Any,
    span: Span,
    state: State,
    totals: Any,
    trace: Records,
    is_lead: bool,
    with_extras: bool,
) -> tuple[State, int]:
    battery, generator = supply.batteries[run.battery_row], supply.generators[run.generator_row]
    table = supply.cell_tables[run.battery_row]
    bank = make_bank(battery, table, run.batteries * span.health, rules.battery_converter_efficiency)
    module_w, turbine_w = supply.module_w[run.array_row], supply.turbine_w[run.turbine_row]
    modules, turbines, inverter = run.modules * span.pv_share, run.turbines, loads.inverter
    has_generator = with_extras and run.generator_row != 0
    is_managed = with_extras and len(loads.power_w) > 1
    load_days = loads.power_w.shape[2] // 24
    depth, generator_is_charging = state

    day = span.first_day
    while day < span.end_day:
        is_low = run.batteries == 0 or 1 - depth < rules.shift_below_soc
        plan = loads.power_w[1 if is_managed and is_low else 0]
        first_load_hour = np.uint64((run.first_load_year * DAYS_PER_YEAR + day) % load_days * 24)
        first_weather_hour = np.uint64(supply.calendars[run.calendar_row, day] * 24)
        if depth < bank.usable:
            depth = min(depth + battery.daily_leak * (1 - depth), bank.usable)
        day_load_wh = _day_sum(plan[DC], first_load_hour) + _day_sum(plan[AC], first_load_hour)
        totals.load_wh += day_load_wh * span.load_scale
        totals.pv_wh += _day_sum(module_w, first_weather_hour) * modules
        totals.wind_wh += _day_sum(turbine_w, first_weather_hour) * turbines

        for hour in range(24):
            load_hour, weather_hour = first_load_hour + np.uint64(hour), first_weather_hour + np.uint64(hour)
            dc_w, ac_w = plan[DC, load_hour] * span.load_scale, plan[AC, load_hour] * span.load_scale
            pv_w, wind_w = module_w[weather_hour] * modules, turbine_w[weather_hour] * turbines
            temp_c, load_w, unmet_w = supply.temp_c[weather_hour], dc_w + ac_w, 0.0
            if is_managed and 1 - depth < rules.shed_below_soc and run.batteries > 0:
                dc_w = (plan[DC, load_hour] - plan[SHEDDABLE_DC, load_hour]) * span.load_scale
                ac_w = (plan[AC, load_hour] - plan[SHEDDABLE_AC, load_hour]) * span.load_scale
                unmet_w = load_w - (dc_w + ac_w)
            ac_need_w = 0.0
            if ac_w > 0:
                ac_need_w = inverter.standby_w + ac_w * (inverter.slope + inverter.curvature_per_w * ac_w)
            need_w = dc_w + ac_need_w
            net_w = pv_w + wind_w - need_w

            generator_w = charger_w = 0.0
            tried_fall, tried_w = 0.0, np.inf
            if has_generator:
                runs, reserve_w = generator_is_charging, rules.operating_reserve * need_w
                if not runs and reserve_w > net_w:
                    tried_fall, tried_w = discharge(bank, is_lead, depth, reserve_w - net_w, temp_c)
                    runs = reserve_w - net_w - tried_w > _ROUNDING * need_w
                if runs:
                    generator_is_charging = run.cycle_charging != 0
                    generator_w = generator.rated_w
                    if not generator_is_charging:
                        generator_w = _generator_output_w(generator, rules, -net_w - tried_w, ac_w, ac_need_w)
                    direct_w = min(generator_w, ac_w)
                    charger_w = (generator_w - direct_w) * rules.charger_efficiency
                    ac_need_w = ac_need_w * (1 - direct_w / ac_w) if ac_w > 0 else 0.0
                    ac_w -= direct_w
                    net_w = pv_w + wind_w + charger_w - dc_w - ac_need_w
                    totals.generator_wh += generator_w
                    totals.generator_hours += 1
                    totals.fuel_l += generator.idle_l_per_h + generator.l_per_wh * generator_w

            excess_w, inverter_loss_w = 0.0, ac_need_w - ac_w
            if net_w >= 0:
                rise, taken_w = charge(bank, is_lead, depth, net_w, temp_c)
                depth -= rise
                totals.battery_in_wh += taken_w
                battery_w, excess_w = -taken_w, net_w - taken_w
            else:
                if has_generator and tried_w <= -net_w * (1 + _ROUNDING):
                    fall, battery_w = tried_fall, tried_w
                else:
                    fall, battery_w = discharge(bank, is_lead, depth, -net_w, temp_c)
                depth += fall
                totals.cycles += fall * span.health
                totals.battery_out_wh += battery_w
                if -net_w - battery_w > _ROUNDING * need_w:
                    dark_share = (-net_w - battery_w) / (dc_w + ac_need_w)  # of the hour
                    unmet_w += dark_share * (dc_w + ac_w)
                    inverter_loss_w *= 1 - dark_share

            if has_generator:
                # A surplus that nothing takes never passes the charger, so it loses nothing there.
                loss_per_w, dumped_w = 1 / rules.charger_efficiency - 1, min(excess_w, charger_w)
                excess_w += dumped_w * loss_per_w
                totals.conversion_loss_wh += (charger_w - dumped_w) * loss_per_w
                if 1 - depth >= rules.cycle_charge_soc or run.batteries == 0:
                    generator_is_charging = False
            if unmet_w > 0:
                totals.unmet_wh += unmet_w
                totals.unmet_hours += 1
            totals.excess_wh += excess_w
            totals.conversion_loss_wh += inverter_loss_w
            if with_extras and len(trace):
                row = trace[day * 24 + hour]
                row.load_w, row.pv_w, row.wind_w, row.generator_w = load_w, pv_w, wind_w, generator_w
                row.battery_w, row.soc, row.unmet_w, row.excess_w = battery_w, 1 - depth, unmet_w, excess_w

        if _over_a_limit(run, span, totals):
            break
        day += 1

    totals.storage_change_wh += energy_missing_wh(bank, is_lead, state.depth)
    totals.storage_change_wh -= energy_missing_wh(bank, is_lead, depth)
    return State(depth, generator_is_charging), day
