"""How long a run searches: for generations, for seconds, or until more is unlikely to pay."""

import math

from jaxvrp.front.result import StoppedBy
from jaxvrp.runs.rounds import GENERATIONS_A_ROUND, Rounds
from jaxvrp.search.settings import Allowance, Settings

FEWEST_GENERATIONS = 12
"""A short run has shorter ones, so that it still cools by degrees and ends on time."""
_SHARE_OF_TIME_LEFT = 0.95
"""Before a deadline. The front grows meanwhile, and so does the time to hand it over."""
_NEXT_TO_NOTHING = 1e-3


class Budget:
    """Seconds are those of the search, over all the starts of a resumed run."""

    def __init__(self, settings: Settings, rounds: Rounds | None, alone: bool) -> None:
        self.settings, self.rounds = settings, rounds
        self.limit = settings.seconds or math.inf
        self._limited_by: StoppedBy = "time_limit"
        # Runs that must repeat, and the processes of a cluster, take steps that no clock decides.
        self._by_the_clock = settings.generations is None and alone and self.limit < math.inf

    def keep_to_deadline(self, seconds: float, left: float) -> None:
        """The search then cools down in time, and is not cut off while hot."""
        end = seconds + _SHARE_OF_TIME_LEFT * left
        if self.settings.generations is None and end < self.limit:
            self.limit, self._limited_by = max(end, _NEXT_TO_NOTHING), "deadline"

    def for_the_run(self, seconds: float, left: float) -> Allowance:
        if not self._by_the_clock:
            return Allowance()
        seconds = max(min(self.limit - seconds, left), _NEXT_TO_NOTHING)
        return Allowance(seconds=seconds, steps=self.rounds.steps if self.rounds else None)

    def for_a_generation(self, seconds: float) -> Allowance:
        steps = self.rounds.steps / GENERATIONS_A_ROUND if self.rounds else None
        length = min(self.limit / FEWEST_GENERATIONS, self.limit - seconds)
        return Allowance(seconds=length if self._by_the_clock else None, steps=steps)

    def progress(self, generations: int, seconds: float, steps: int) -> float | None:
        """The fraction that is done, by generations wherever they are counted. None is futile."""
        if self.settings.generations:
            return generations / self.settings.generations
        by_steps = self.rounds.progress(steps) if self.rounds else 0
        return None if by_steps is None else max(by_steps, seconds / self.limit)

    def spent(self, generations: int, seconds: float) -> StoppedBy | None:
        wanted = self.settings.generations
        if wanted is not None and generations >= wanted:
            return "generations"
        return self._limited_by if seconds >= self.limit else None

    def seconds_left(self, generations: int, seconds: float) -> float | None:
        left = self.limit - seconds
        if generations and (wanted := self.settings.generations or self.settings.most_generations):
            left = min(left, seconds / generations * (wanted - generations))
        return max(left, 0) if left < math.inf else None
