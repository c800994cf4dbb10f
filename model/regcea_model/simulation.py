"""Runs the kernel: how much effort goes where, on which random numbers and threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from regcea_model.kernel import Integers, new_arm, new_woman, simulate_change, simulate_lives
from regcea_model.model import Floats, Model, Trace

_LIVES, _PAIRS, _NEAR = range(3)


@dataclass(frozen=True)
class Simulation:
    """Each replicate has random numbers of its own, fixed by the seed alone, so threads change nothing.

    Every model gets the same ones, which keeps noise out of comparisons between scenarios too.
    """

    seed: tuple[int, ...]
    replicates: int = 64
    lives: int = 4096  # in each replicate, for the levels without therapy
    pairs: int = 512  # in each replicate, for what a change of risks does
    threads: int = 1

    def with_more_pairs(self, factor: float) -> "Simulation":
        pairs = int(np.ceil(self.pairs * factor))
        return replace(self, pairs=pairs, lives=max(self.lives, pairs))

    def trace(self, model: Model) -> Trace:
        return self._run(partial(simulate_lives, model, new_arm(model), self.lives), model, _LIVES)

    def change(self, model: Model, incidence: Floats, stream: int = _PAIRS) -> Trace:
        """What the trace gains when the model's incidence becomes `incidence`."""
        changed = model._replace(incidence=incidence)
        kernel = partial(simulate_change, model, new_arm(model), new_arm(changed), self.allocate(model, changed))
        return self._run(kernel, model, stream)

    def trace_near(self, model: Model, known: Model, known_trace: Trace) -> Trace:
        """The trace of a model from the precise one of a model like it: only their difference is simulated."""
        halfway = model._replace(incidence=known.incidence)
        difference = self.trace(halfway).plus(self.trace(known), -1).plus(self.change(halfway, model.incidence, _NEAR))
        return difference.plus(known_trace)

    def allocate(self, before: Model, after: Model) -> Integers:
        """[stage, event]: at least one pair wherever the risk can change, and most where that matters most.

        What matters is judged from the change, the share still alive and how long the event lasts. A poor
        guess would only cost time: each kind of pair is weighted by its own number.
        """
        risks = before.highest_risks()
        change = np.abs(after.highest_risks() - risks)
        # Where risks are scaled to sum to 1, a change in one moves them all.
        scaled = (before.scaled_stages() | after.scaled_stages()) & change.any(axis=1)
        change[scaled] += risks[scaled]
        years_in_force = np.minimum(before.rules.years, np.arange(before.stages)[::-1, None])
        stake = change * (1 - before.background).cumprod()[:, None] * np.sqrt(years_in_force)
        return np.ceil(self.pairs * stake / (stake.sum() or 1)).astype(np.int64)

    def _run(self, kernel: Callable[..., None], model: Model, stream: int) -> Trace:
        keys = np.random.SeedSequence([stream, *self.seed]).generate_state(self.replicates, np.uint64).view(np.int64)
        trace = Trace(np.zeros((self.replicates, 4, model.stages)), np.zeros((self.replicates, 2, model.events)))

        def run(part: slice) -> None:
            kernel(new_woman(model), keys[part], trace.sums[part], trace.cases[part])

        if self.threads == 1:
            run(slice(None))
        else:
            # Several parts to a thread, so that one held up by other work does not hold up the rest.
            size = max(self.replicates // (4 * self.threads), 1)
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(run, [slice(start, start + size) for start in range(0, self.replicates, size)]))
        return trace
