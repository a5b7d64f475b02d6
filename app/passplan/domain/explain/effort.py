"""The steps that the searches for reasons may take. They are counted, not timed, so results repeat."""

STEPS_FOR_ONE = 20_000
STEPS_FOR_ALL = 500_000
STEPS_THEREAFTER = 500  # For one reason, when those for all are spent. Enough for an ordinary pass.


class UndecidedError(Exception):
    """A search neither found a place nor proved that there is none."""


class Effort:
    def __init__(self, steps_thereafter: int = STEPS_THEREAFTER) -> None:
        self._steps_thereafter = steps_thereafter
        self._left_for_all = STEPS_FOR_ALL
        self._left = STEPS_FOR_ONE

    def begin(self) -> None:
        """Start on the next reason."""
        self._left = max(self._steps_thereafter, min(STEPS_FOR_ONE, self._left_for_all))

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        self._left_for_all -= steps
        if self._left < 0:
            raise UndecidedError
