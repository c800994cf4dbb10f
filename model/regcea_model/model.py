"""A model as arrays, for one starting age, and the trace that solving it gives.

A woman starts well at stage 0. Between stages t and t + 1 she may die; if she survives she has at most
one event, whose first year is stage t + 1. An event is *in force* from then until its consequences end,
it happens again or, in a model that remembers only the latest event, another replaces it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# kernel.py compiles in the indices and field orders of this file. After changing one, clear numba's cache.
FIRST, LATER = 0, 1


class Rules(NamedTuple):
    """What a definition says of its events."""

    years: NDArray[np.int64]  # [event]: how long its consequences last
    can_follow: NDArray[np.bool_]  # [event in force, phase, next event]
    raises: Floats  # [earlier event, next event]: relative risk, at least 1
    latest_only: bool = False
    add_mortality: bool = False  # else the highest
    multiply_quality: bool = False  # else the lowest
    add_costs: bool = False  # else the highest

    @property
    def history_changes_risk(self) -> bool:
        return bool((self.raises != 1).any() or not self.can_follow.all())

    @property
    def needs_memory(self) -> bool:
        """Whether more than her latest event, and when it happened, can matter."""
        another = ~np.eye(len(self.years), dtype=bool)
        overlap = (self.can_follow[:, FIRST] & another)[self.years > 1].any()
        overlap |= (self.can_follow[:, LATER] & another)[self.years > 2].any()
        return bool((self.raises != 1).any() or (overlap and not self.latest_only))


class Model(NamedTuple):
    """Probabilities are annual. Where a woman's event risks sum past 1 they are scaled to sum to 1."""

    incidence: Floats  # [stage, event]
    background: Floats  # [stage]: risk of death when well, and the floor under every other
    mortality: Floats  # [event, stage of its first year, stage]
    well: Floats  # [stage]: quality weight without any event
    quality: Floats  # [event, phase, stage]
    direct: Floats  # [event, phase, stage]
    indirect: Floats  # [event, phase, stage]
    rules: Rules

    @property
    def stages(self) -> int:
        return len(self.incidence)

    @property
    def events(self) -> int:
        return int(self.incidence.shape[1])

    def highest_risks(self) -> Floats:
        """[stage, event]: the risks of a woman who has had every event that raises one."""
        return self.incidence * self.rules.raises.max(axis=0)

    def scaled_stages(self) -> NDArray[np.bool_]:
        """The stages at which some woman's risks can sum past 1. None follows the last."""
        return np.append(self.highest_risks()[:-1].sum(axis=1) > 1, False)


class Trace(NamedTuple):
    """What an average woman of the starting cohort has at each stage, undiscounted.

    A simulation gives one for each of its independent replicates; an exact solution has one replicate.
    """

    sums: Floats  # [replicate, ALIVE | QUALITY | DIRECT | INDIRECT, stage]
    cases: Floats  # [replicate, FIRST_CASES | ALL_CASES, event], over all stages

    def plus(self, other: "Trace", times: float = 1) -> "Trace":
        return Trace(self.sums + times * other.sums, self.cases + times * other.cases)


ALIVE, QUALITY, DIRECT, INDIRECT = range(4)
FIRST_CASES, ALL_CASES = range(2)
