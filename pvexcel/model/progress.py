"""How a long study reports its progress."""

from collections.abc import Callable

# Takes what is being done and the share done so far. It may raise CancelledError to stop the run.
Progress = Callable[[str, float], None]


def silent(stage: str, share_done: float) -> None:
    """Report nothing."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one step that spans `start` to `end` of a longer run."""
    return lambda stage, share_done: progress(stage, start + (end - start) * share_done)
