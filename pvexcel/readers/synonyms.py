"""Other people's headers for our columns, best first. A column's own name and label need no entry."""

from pvexcel.model.catalogue import Battery, Controller, CurvePoint, Generator, Inverter, Module
from pvexcel.model.loads import Appliance, Site

_POWER = "ratedpower nominalpower continuouspower outputpower ratedoutput continuousoutput rating puissance"
DEPTH_KEYS = ("dod", "maxdod", "depthofdischarge", "maxdepthofdischarge")  # what is left is min_soc
_ANY_TABLE = {
    "name": "model modelname productname product modele modelo modell modelno modelnumber designation "
    "partnumber partno item description sku nom",
    "price": "unitprice priceperunit priceeach netprice unitcost cost listprice prix prixunitaire "
    "precio preis priceexclvat priceexvat priceinclvat",
    "life_years": "lifetime lifespan servicelife designlife expectedlife",
    "use": "include inuse active",
}
_BY_TABLE: dict[type, dict[str, str]] = {
    Module: {
        "name": f"{_ANY_TABLE['name']} module panel",
        "pmax_w": f"pmpp pmp pm pnom maximumpower maxpower peakpower stcpower {_POWER} power "
        "wattage wp watts",
        "voc_v": "uoc opencircuitvoltage",
        "isc_a": "shortcircuitcurrent icc",
        "vmp_v": "vmpp umpp ump vpm vm voltageatpmax voltageatmaximumpower maximumpowervoltage "
        "maxpowervoltage mppvoltage voltageatmpp",
        "imp_a": "impp ipm im currentatpmax currentatmaximumpower maximumpowercurrent maxpowercurrent "
        "mppcurrent currentatmpp",
        "voc_coeff_pct_per_c": "betavoc beta βvoc β",
        "isc_coeff_pct_per_c": "alphaisc alpha αisc α",  # noqa: RUF001
        "pmax_coeff_pct_per_c": "gammapmax gammapmp gamma",
        "noct_c": "nmot tnoct nominaloperatingcelltemperature",
        "nominal_v": "vnom voltage",
        "cells": "cellsinseries numberofcells noofcells ncells ns",
    },
    Battery: {
        "name": f"{_ANY_TABLE['name']} battery",
        "chemistry": "technology batterytype type",
        "voltage_v": "nominalvoltage ratedvoltage volts v tension",
        "capacity_ah": "nominalcapacity ratedcapacity ah capacite energy nominalenergy "
        + " ".join(f"capacityc{hours} c{hours}capacity c{hours} capacity{hours}h" for hours in (20, 10, 100)),
        "rated_hours": "hourrate hourrating dischargetime",
        "self_discharge_pct_per_month": "selfdischargerate",
        "round_trip_efficiency": "efficiency rte",
        "min_soc": f"minimumsoc socmin {' '.join(DEPTH_KEYS)}",
        "cycle_life": "cycles lifecycles",
    },
    Inverter: {
        "name": f"{_ANY_TABLE['name']} inverter",
        "power_w": f"{_POWER} acpower continuous watts w",
        "efficiency": "eff peakefficiency maxefficiency rendement",
        "dc_v": "dcinput dcinputvoltage inputvoltage batteryvoltage vdc systemvoltage dcin input",
        "ac_v": "acoutput acoutputvoltage outputvoltage vac acout output",
        "surge_w": "surgepower peakpower peak",
        "standby_w": "standbypower idlepower idle noloadpower noloadconsumption selfconsumption",
        "dc_min_v": "mindcvoltage mininputvoltage",
        "dc_max_v": "maxdcvoltage maxinputvoltage",
    },
    Controller: {
        "name": f"{_ANY_TABLE['name']} controller",
        "type": "technology",
        "current_a": "ratedcurrent chargecurrent maxchargecurrent amps",
        "max_input_v": "maxinputvoltage maxpvvoltage maxvoc",
        "bus_min_v": "minbatteryvoltage",
        "bus_max_v": "maxbatteryvoltage",
    },
    Generator: {
        "name": f"{_ANY_TABLE['name']} generator genset",
        "power_kw": f"primepower {_POWER} kw",
        **{
            f"fuel_l_per_h_{n}": f"fuel{n} fuelat{n}load fuel{n}load fuelconsumption{n}" for n in (25, 50, 75)
        },
        "min_load": "minimumload",
        "life_hours": "lifetime",
    },
    CurvePoint: {"wind_m_s": "windspeed speed", "power_kw": "output poweroutput", "turbine": "name model"},
    Site: {"name": "sitename building", "count": "number quantity qty", "bus_v": "busvoltage systemvoltage"},
    Appliance: {
        "site": "sitename building location",
        "appliance": "appliancename device equipment item name description load appareil",
        "quantity": "qty number count units no nos amount howmany pcs numberofunits noofunits "
        "quantite cantidad anzahl",
        "power_w": f"unitpower wattage watts {_POWER} w",
        "supply": "acdc dcac acordc current type",
        "hours": "schedule times timeofuse operatinghours hoursofuse usagehours time horaires",
        "hours_per_day": "hoursday hday hrsday hrsperday dailyhours dailyuse duration",
        "days_per_week": "daysweek days",
        "factor": "dutycycle usefactor simultaneity",
        "surge_factor": "startingfactor",
    },
}
_COEFFICIENTS = "temperaturecoefficient tempcoefficient tempcoeff tempcoef tempco coefficient coeff tc tk"


def synonyms(record_type: type, name: str) -> list[str]:
    words = (_BY_TABLE.get(record_type, {}).get(name) or _ANY_TABLE.get(name, "")).split()
    of, is_coefficient, _ = name.partition("_coeff")
    if is_coefficient:
        words += [form for word in _COEFFICIENTS.split() for form in (word + of, f"{word}of{of}", of + word)]
    return words
