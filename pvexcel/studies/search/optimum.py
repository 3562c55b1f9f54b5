"""The optimum of a whole project."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pvexcel.model.catalogue import Battery, Module
from pvexcel.model.errors import Problem, caution, raise_errors
from pvexcel.model.progress import Progress, portion, silent
from pvexcel.model.project import Project, name_key
from pvexcel.model.results import Optimum, Simulation, TypeChoice
from pvexcel.studies.checks import search_problems
from pvexcel.studies.installation import installation
from pvexcel.studies.search.community import Choice, CommunitySearch, Deadline
from pvexcel.studies.search.nearest import explain_failure
from pvexcel.studies.search.trials import Trials
from pvexcel.studies.simulation import simulate_design, simulate_rows

_RUNNERS_UP = 4
_BARGAIN = 0.95  # of the chosen part's price per W or kWh


def optimize(project: Project, progress: Progress = silent, runners_up: int = _RUNNERS_UP) -> Optimum:
    """Raises NoDesignError, with the limit that binds and the nearest designs, if there is none."""
    optimum = _optimum_or_failure(project, progress, runners_up)
    if isinstance(optimum, CommunitySearch):
        raise explain_failure(optimum, progress)
    return optimum


def try_optimize(project: Project, progress: Progress = silent) -> Optimum | None:
    """For studies that optimise many times: no runners-up, and no diagnosis of a failure."""
    optimum = _optimum_or_failure(project, progress, 0)
    return optimum if isinstance(optimum, Optimum) else None


def _optimum_or_failure(project: Project, progress: Progress, runners_up: int) -> Optimum | CommunitySearch:
    """The optimum, or the search that found nothing."""
    settings = project.settings
    progress("Checking the inputs", 0)
    cautions = raise_errors(search_problems(project))
    designs = {name_key(design.site): simulate_design(project, design) for design in project.adopted}
    adopted = tuple(designs.values())
    free = [
        Trials(installation(project, site)) for site in project.sites if name_key(site.name) not in designs
    ]
    communities = [free] if settings.same_types and free else [[trials] for trials in free]
    wanted, deadline = 1 + runners_up * (len(communities) == 1), Deadline.after(settings.time_limit_s)

    searches = []
    for index, sites in enumerate(communities):
        share = portion(progress, index / len(communities), (index + 1) / len(communities))
        search = CommunitySearch(sites, settings.method, wanted, deadline, share).run()
        if not search.choices:
            return search
        searches.append(search)
        designs |= {name_key(run.site): run for run in _simulations(search, search.choices[0])}

    sites_run = tuple(designs[name_key(site.name)] for site in project.sites)
    best = sum(search.choices[0].total for search in searches)
    least = sum(min(search.least_total, search.choices[0].total) for search in searches)
    gap = 1 - least / best if least < best * (1 - 1e-9) else 0.0
    proven = not gap and settings.method != "ga"
    problems = [
        *cautions,
        *_cautions(project, searches, adopted, proven, gap),
        *_bargains_left_out(project, sites_run),
    ]
    histories = [search.choices[0].ga_progress for search in searches]
    ga_progress = np.sum(histories, axis=0).tolist() if histories and all(map(len, histories)) else []
    return Optimum(
        npv=_total(sites_run, "npv"),
        capital=_total(sites_run, "capital"),
        lcoe=_levelised_cost(project, sites_run),
        proven=proven,
        gap=float(gap),
        sites=sites_run,
        adopted_sites=tuple(run.site for run in adopted),
        runners_up=tuple(
            _type_choice([*_simulations(search, choice), *adopted])
            for search in searches
            for choice in search.choices[1:]
        ),
        ga_progress=tuple(total for total in ga_progress if total < math.inf),
        designs_simulated=sum(trials.count for trials in free),
        warnings=tuple(
            dict.fromkeys([*map(str, problems), *(text for run in sites_run for text in run.warnings)])
        ),
    )


def _simulations(search: CommunitySearch, choice: Choice) -> list[Simulation]:
    return [
        simulate_rows(trials.site, design[None])[0]
        for trials, design in zip(search.sites, choice.designs, strict=True)
    ]


def _total(sites: Sequence[Simulation], figure: str) -> float:
    return sum(run.count * getattr(run, figure) for run in sites)


def _levelised_cost(project: Project, sites: Sequence[Simulation]) -> float | None:
    annuity = installation(project, project.sites[0]).kit.finance.annuity
    discounted_kwh = sum(
        run.count * (run.npv / run.lcoe if run.lcoe else run.served_kwh * annuity) for run in sites
    )
    return _total(sites, "npv") / discounted_kwh if discounted_kwh else None


def types_of(sites: Sequence[Simulation]) -> tuple[str | None, str | None]:
    """The first module and the first battery that any of the sites has."""
    return (
        next((run.module for run in sites if run.module), None),
        next((run.battery for run in sites if run.battery), None),
    )


def _type_choice(sites: Sequence[Simulation]) -> TypeChoice:
    return TypeChoice(*types_of(sites), _total(sites, "npv"), _total(sites, "embodied_kwh"))


def _cautions(
    project: Project,
    searches: Sequence[CommunitySearch],
    adopted: Sequence[Simulation],
    proven: bool,
    gap: float,
) -> Iterator[Problem]:
    settings = project.settings
    doubt = f"a design up to {gap:.1%} cheaper may exist."
    if any(search.timed_out for search in searches):
        doubt = "the runners-up may not be the best ones." if proven else doubt
        remedy = "Raise time_limit_s, or use fewer catalogue rows."
        yield caution(settings.where("time_limit_s"), f"Time ran out, so {doubt}", remedy)
    elif settings.method == "ga":
        yield caution(
            settings.where("method"), f"The genetic algorithm proves nothing: {doubt}", "Set method to auto."
        )
    elif not proven:
        yield caution(
            settings.where("modules_max"),
            f"A part is so cheap that its number has no natural end, so {doubt}",
            "Check the prices, or fill modules_max and batteries_max.",
        )
    for design, run in zip(project.adopted, adopted, strict=True):
        misses = f" It misses {' and '.join(run.broken_limits)}." if run.broken_limits else ""
        message = f"{run.site} has the adopted design, not the optimum.{misses}"
        yield caution(design.where("site"), message, "Clear its row to optimise it again.")


def _bargains_left_out(project: Project, sites: Sequence[Simulation]) -> Iterator[Problem]:
    """A part that is cheaper for its size than the chosen one, but that some site's bus rules out."""
    modules: list[tuple[Module | Battery, float]] = [
        (row, row.price / row.pmax_w) for row in project.module_choices
    ]
    batteries: list[tuple[Module | Battery, float]] = [
        (row, row.price / row.energy_kwh) for row in project.battery_choices
    ]
    buses = {run.bus_v: site for site, run in zip(project.sites, sites, strict=True)}
    for chosen, priced in zip(types_of(sites), (modules, batteries), strict=True):
        chosen_price = next((price for row, price in priced if row.name == chosen), 0.0)
        for row, price in sorted(priced, key=lambda entry: entry[1]):
            misfits = [bus_v for bus_v in buses if not row.in_series(bus_v)]
            if price < _BARGAIN * chosen_price and misfits:
                site = buses[misfits[0]]
                yield caution(
                    site.where("bus_v"),
                    f"{row.name} is cheaper for its size than {chosen}, but no whole number of it makes the "
                    f"{misfits[0]:g} V bus of {site.name}.",
                    "Try another bus voltage" + (", or set same_types to no." if len(buses) > 1 else "."),
                )
                break
