"""Some pairs of module and battery type in competition: each site's frontier, and what they total."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from pvexcel.model.progress import Progress
from pvexcel.model.year import Floats
from pvexcel.search.budget import Budget
from pvexcel.search.frontier import Frontier
from pvexcel.search.records import joined
from pvexcel.search.space import Pair
from pvexcel.search.status import Status
from pvexcel.search.trials import Trials
from pvexcel.system.parts import Designs

SAME = 1e-9
_SITES_AHEAD = 3  # a site works towards this many times its share of what a pair lacks to be excluded


class Watch:
    """Reports a search's progress, and tells it when to stop."""

    def __init__(self, sites: Sequence[Trials], budget: Budget, progress: Progress) -> None:
        self._sites, self.budget, self._progress = sites, budget, progress
        self.status = Status(sites[0].site.project, [trials.site.site.name for trials in sites])
        self.timed_out = False

    def go_on(self, stage: str = "Proving the optimum") -> bool:
        if not self.timed_out:
            status = self.status
            share_done, has_design = 0.2 + 0.8 * status.step(), status.best_total < math.inf
            self.budget.report(self._progress, status.words(stage), share_done, has_design)
            self.timed_out = self.budget.is_spent(sum(trials.count for trials in self._sites))
        return not self.timed_out


class Contest:
    """A pair is a group of each frontier. `earlier` has other pairs' totals, by their `types_used`."""

    def __init__(
        self,
        sites: Sequence[Trials],
        pairs: Sequence[Pair],
        earlier: dict[int, float],
        wanted: int,
        watch: Watch,
    ) -> None:
        self.frontiers, self.watch, self._earlier, self._wanted = list[Frontier](), watch, earlier, wanted
        self.counts, self.groups = (
            np.array([trials.site.site.count for trials in sites], float),
            range(len(pairs)),
        )
        # Designs above it are forgotten. A last place may grow dearer again, if two choices become one.
        self.lowest_last_place = math.inf
        for trials in sites:
            watch.go_on("Listing the designs")
            self.frontiers.append(Frontier(trials, trials.space.families(pairs), len(pairs)))

    def totals(self) -> Floats:
        """By pair: of the best designs so far."""
        totals = self.counts @ np.array([frontier.best_costs for frontier in self.frontiers])
        self.watch.status.best_total = min(self.watch.status.best_total, float(totals.min()))
        return totals

    def leader(self) -> int | None:
        """The best pair so far, if it beats the earlier ones."""
        totals = self.totals()
        return int(totals.argmin()) if totals.min() < min(self._earlier.values(), default=math.inf) else None

    def thresholds(self) -> list[float]:
        """By place, from the first: a pair must total less to take it."""
        totals, by_types = self.totals(), dict(self._earlier)
        known = np.flatnonzero(totals < math.inf)
        designs = joined([frontier.best_designs.take(known) for frontier in self.frontiers])
        designs = designs.reshape(len(self.frontiers), len(known))
        for types, total in zip(types_used(designs).tolist(), totals[known].tolist(), strict=True):
            by_types[types] = min(total, by_types.get(types, math.inf))
        return sorted([*by_types.values(), *[math.inf] * self._wanted])[: self._wanted]

    def branch(
        self, wanted: int, simulate: bool, is_worth_it: Callable[[], bool] = lambda: True, gap: float = 0.0
    ) -> Floats:
        """Advance all sites in turn, until so many choices are proven to within `gap`.

        Returns each pair's least total.
        """
        counts, least = self.counts, np.array([frontier.least_costs() for frontier in self.frontiers])
        is_working, totals, status = True, counts @ least, self.watch.status
        while is_working and is_worth_it():
            places, is_working = self.thresholds(), False
            thresholds = np.array([[places[wanted - 1] * (1 - gap)], [places[-1]]]) * (1 + SAME)
            shares, self.lowest_last_place = self._shares(least), min(self.lowest_last_place, places[-1])
            for index, frontier in enumerate(self.frontiers):
                if not self.watch.go_on():
                    return totals
                # A site may exceed its least cost only by what the pair has left under the threshold.
                left = np.subtract(
                    thresholds, totals, out=np.zeros((2, len(totals))), where=totals < thresholds
                )
                ceilings, kept = np.where(left > 0, least[index] + left / counts[index], -np.inf)
                reach = left[0] * shares[index] / counts[index]
                is_working |= frontier.advance(ceilings, simulate, kept, reach)
                if wanted == 1 and not status.is_too_large:
                    status.is_too_large = self.watch.budget.falls_short_of(
                        frontier.boxes_below(ceilings), frontier.trials.years_per_design
                    )
                least[index] = frontier.least_costs()
                totals = counts @ least
        return totals

    def years_open(self, wanted: int, least_totals: Floats) -> int:
        """Of one design in each box that stands, by now, in the way of proving so many choices."""
        threshold = self.thresholds()[wanted - 1]
        if threshold == math.inf:
            return 0
        left = np.maximum(threshold - least_totals, 0) / self.counts.sum()
        return sum(
            each.boxes_below(each.least_costs() + left) * each.trials.years_per_design
            for each in self.frontiers
        )

    def _shares(self, least: Floats) -> Floats:
        """By [site, pair], among the sites whose best is not yet proven."""
        best = np.array([frontier.best_costs for frontier in self.frontiers])
        sizes = np.where(least < best, np.abs(least), 0) * self.counts[:, None] + 1e-100
        return _SITES_AHEAD * sizes / sizes.sum(axis=0)


def types_used(designs: Designs) -> NDArray[np.int64]:
    """Of designs by [site, ...]. Pairs that differ only in a type that no site uses are one choice."""
    return designs["module_row"].max(axis=0).astype(np.int64) << 32 | designs["battery_row"].max(axis=0)
