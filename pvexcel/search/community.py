"""The search for the one pair of types, and each site's design with it, that costs the least in all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pvexcel.model.progress import Progress, portion, silent
from pvexcel.model.year import Floats
from pvexcel.search import leads
from pvexcel.search.budget import Budget
from pvexcel.search.contest import SAME, Contest, Watch, types_used
from pvexcel.search.pairs import RankedPairs, rank_pairs
from pvexcel.search.trials import Trials
from pvexcel.system.parts import Designs

_PAIRS_AT_ONCE, _FAMILIES_AT_ONCE = 128, 40_000  # large batches fill the vector lanes
_MOST_SITES_EVOLVED = 12  # ahead of a proof; in a programme it costs more than it saves
_FIRST_GAP = 0.08
# Runners-up may take this share of the design-years that the optimum took, or this many.
_RUNNERS_UP_SHARE, _RUNNERS_UP_YEARS = 0.25, 20_000
_HOPELESS = 4  # times those years; most open boxes are excluded without a simulation


@dataclass(frozen=True)
class Choice:
    total: float  # of the objective, over sites x count
    designs: Designs  # a row for each site
    ga_progress: Floats


class CommunitySearch:
    def __init__(
        self,
        sites: Sequence[Trials],
        method: str,
        choices_wanted: int,
        budget: Budget,
        progress: Progress = silent,
    ) -> None:
        self.sites, self.method, self.choices_wanted = sites, method, choices_wanted
        self._progress, self._watch = progress, Watch(sites, budget, progress)
        self.choices: list[Choice] = []  # cheapest first; after the first, only what is proven
        self.least_total = math.inf  # no design that has not been ruled out costs less
        self._least_unsettled = math.inf  # of the pairs whose own best is not proven
        self._years_on_runners_up, self._first_ga_progress = 0, np.zeros(0)

    @property
    def timed_out(self) -> bool:
        return self._watch.timed_out

    def run(self) -> "CommunitySearch":
        pairs = rank_pairs(self.sites, portion(self._progress, 0, 0.2), self.choices_wanted)
        # Good designs for the likeliest few come first: their totals rule out most of the rest.
        start, end = (
            0,
            min(self.choices_wanted if len(pairs) > _PAIRS_AT_ONCE // 2 else len(pairs), len(pairs)),
        )
        while start < len(pairs) and pairs.floors[start] < self._threshold():
            if start and not self._watch.go_on():
                self._note_unsettled(pairs.floors[start : start + 1], np.array([np.inf]))
                break
            families_per_pair = self._search(pairs, start, end) / (end - start)
            at_once = int(
                np.clip(
                    _FAMILIES_AT_ONCE / max(families_per_pair, 1),
                    _PAIRS_AT_ONCE,
                    max(2 * end, _PAIRS_AT_ONCE),
                )
            )
            start, end = end, min(end + at_once, int(np.searchsorted(pairs.floors, self._threshold())))
        proven = [choice for choice in self.choices[1:] if choice.total <= self._least_unsettled * (1 + SAME)]
        self.choices[1:] = self.choices[1:] if self.method == "ga" and not self.timed_out else proven
        return self

    def _threshold(self) -> float:
        """A pair must total less than this to be among the choices wanted."""
        return self.choices[-1].total if len(self.choices) == self.choices_wanted else math.inf

    def _search(self, pairs: RankedPairs, start: int, end: int) -> int:
        """Adds the best of these pairs to the choices. Returns the number of their families."""
        earlier, ga_progress = {int(types_used(choice.designs)): choice.total for choice in self.choices}, {}
        contest = Contest(self.sites, pairs.between(start, end), earlier, self.choices_wanted, self._watch)
        if not start:
            leads.find_first_designs(contest, self.choices_wanted)
            if self.method == "auto":
                likeliest = int(contest.totals().argmin())
                self._first_ga_progress = leads.evolve_sites(contest, likeliest, _MOST_SITES_EVOLVED)
        if self.method == "ga":
            least_totals = contest.branch(self.choices_wanted, simulate=False)
            for group in np.argsort(least_totals).tolist():
                if least_totals[group] < math.inf and least_totals[group] <= contest.thresholds()[0]:
                    ga_progress[group] = leads.evolve_sites(contest, group)
        else:
            least_totals = self._prove(contest)
        if self.timed_out:
            leads.polish_at_the_end(contest)

        totals, frontiers = contest.totals(), contest.frontiers
        self._note_unsettled(np.maximum(least_totals, pairs.floors[start:end]), totals)
        self._least_unsettled = min(self._least_unsettled, contest.lowest_last_place)
        for group in np.flatnonzero(totals < math.inf).tolist():
            designs = np.array([frontier.best_designs[group] for frontier in frontiers])
            self.choices.append(
                Choice(totals[group], designs, ga_progress.get(group, self._first_ga_progress))
            )
        by_types: dict[int, Choice] = {}
        for choice in sorted(self.choices, key=lambda choice: choice.total):
            by_types.setdefault(int(types_used(choice.designs)), choice)
        self.choices = list(by_types.values())[: self.choices_wanted]
        return sum(len(frontier.families) for frontier in frontiers)

    def _prove(self, contest: Contest) -> Floats:
        """Returns each pair's least total."""
        leads.carry_over(contest, self.choices[0].designs if self.choices else None)
        if any(trials.bounds.are_loose for trials in self.sites):  # in case time runs out
            contest.branch(1, simulate=False, gap=_FIRST_GAP)
        leads.polish_leaders(contest)
        # Off the grid, a growing load makes each size of generator best with a plant of another size.
        site = self.sites[0].site
        has_looked = bool(site.project.generators and site.growth() > 1 and not site.site.grid)
        if has_looked:
            leads.look_further(contest)
        contest.branch(1, simulate=False)
        if self._watch.status.is_too_large and not has_looked:
            leads.look_further(contest)
        return self._prove_runners_up(contest, contest.branch(1, simulate=True))

    def _prove_runners_up(self, contest: Contest, least_totals: Floats) -> Floats:
        """In their order, and only as far as they leave the search about as quick."""
        before = self._years_simulated()
        most_years = max((before - self._years_on_runners_up) * _RUNNERS_UP_SHARE, _RUNNERS_UP_YEARS)
        last_year = before + most_years - self._years_on_runners_up
        for wanted in range(2, self.choices_wanted + 1):
            if contest.years_open(wanted, least_totals) > _HOPELESS * most_years:
                break
            least_totals = contest.branch(wanted, True, lambda: self._years_simulated() < last_year)
        self._years_on_runners_up += self._years_simulated() - before
        return least_totals

    def _years_simulated(self) -> int:
        return sum(trials.count * trials.years_per_design for trials in self.sites)

    def _note_unsettled(self, least_totals: Floats, totals: Floats) -> None:
        self.least_total = min(self.least_total, float(least_totals.min()))
        unsettled = least_totals[least_totals < totals * (1 - SAME)]
        self._least_unsettled = min(self._least_unsettled, float(unsettled.min(initial=math.inf)))
