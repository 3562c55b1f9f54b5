"""Some pairs of module and battery type in competition: each site's frontier, and what they total."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from pvexcel.model.progress import Progress
from pvexcel.model.year import Floats
from pvexcel.search.budget import Budget
from pvexcel.search.frontier import Frontier
from pvexcel.search.space import Pair
from pvexcel.search.status import Status
from pvexcel.search.trials import Trials

SAME = 1e-9
_SITES_AHEAD = 3  # a site works towards this many times its share of what a pair lacks to be excluded


class Watch:
    """Reports a search's progress, and tells it when to stop."""

    def __init__(self, sites: Sequence[Trials], budget: Budget, progress: Progress) -> None:
        self._sites, self.budget, self._progress = sites, budget, progress
        self.status, self.timed_out = Status([trials.site for trials in sites]), False

    def go_on(self, stage: str = "Proving the optimum") -> bool:
        if not self.timed_out:
            status = self.status
            share_done, has_design = 0.2 + 0.8 * status.step(), status.best_total < math.inf
            self.budget.report(self._progress, status.words(stage), share_done, has_design)
            self.timed_out = self.budget.is_spent(sum(trials.count for trials in self._sites))
        return not self.timed_out


class Contest:
    """A pair is a group of each frontier. `earlier_totals` are those of other pairs."""

    def __init__(
        self,
        sites: Sequence[Trials],
        pairs: Sequence[Pair],
        earlier_totals: Sequence[float],
        wanted: int,
        watch: Watch,
    ) -> None:
        self.frontiers, self.watch, self._earlier_totals, self._wanted = (
            list[Frontier](),
            watch,
            earlier_totals,
            wanted,
        )
        self.counts, self.groups = (
            np.array([trials.site.site.count for trials in sites], float),
            range(len(pairs)),
        )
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
        return int(totals.argmin()) if totals.min() < threshold(self._earlier_totals, 1) else None

    def threshold(self, wanted: int) -> float:
        return threshold(np.append(self._earlier_totals, self.totals()), wanted)

    def branch(self, wanted: int, simulate: bool, is_worth_it: Callable[[], bool] = lambda: True) -> Floats:
        """Advance all sites in turn, until so many choices are proven. Returns each pair's least total."""
        counts, least = self.counts, np.array([frontier.least_costs() for frontier in self.frontiers])
        is_working, totals, status = True, counts @ least, self.watch.status
        while is_working and is_worth_it():
            is_working, thresholds = (
                False,
                np.array([[self.threshold(wanted)], [self.threshold(self._wanted)]]) * (1 + SAME),
            )
            shares = self._shares(least)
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

    def _shares(self, least: Floats) -> Floats:
        """By [site, pair], among the sites whose best is not yet proven."""
        best = np.array([frontier.best_costs for frontier in self.frontiers])
        sizes = np.where(least < best, np.abs(least), 0) * self.counts[:, None] + 1e-100
        return _SITES_AHEAD * sizes / sizes.sum(axis=0)


def threshold(totals: Sequence[float] | Floats, wanted: int) -> float:
    """A pair must total less than this to be among so many best. Ties count once."""
    known = np.unique(totals)
    return float(known[wanted - 1]) if len(known) >= wanted else math.inf
