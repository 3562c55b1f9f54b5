"""How many designs a proof has still to simulate, going by a sample of its open boxes."""

import numpy as np

from pvexcel.model.year import Floats
from pvexcel.search.frontier import Frontier

_SAMPLE = 128
_LARGEST_BOX = 2000  # designs; or one draw from a vast box would decide the estimate


def designs_to_simulate(frontier: Frontier, ceilings: Floats) -> float:
    """About how many designs the bounds leave below their group's ceiling. It errs on the low side."""
    boxes, random = frontier.boxes_below(ceilings), np.random.default_rng(0)
    if not len(boxes):
        return 0.0
    drawn = boxes.take(random.permutation(len(boxes))[:_SAMPLE])
    sizes = np.prod(drawn["high"] - drawn["low"] + 1.0, axis=1)
    steps = random.integers(drawn["low"], drawn["high"] + 1)
    low, high = frontier.families.narrowed(drawn["family"], steps, steps)
    is_open = np.asarray((low <= high).all(axis=1))
    is_open[is_open] = (
        frontier.bounds_of(drawn["family"][is_open], steps[is_open], ceilings)
        < ceilings[drawn["group"][is_open]]
    )
    return len(boxes) * float(np.mean(is_open * np.minimum(sizes, _LARGEST_BOX)))
