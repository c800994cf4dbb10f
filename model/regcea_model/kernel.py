"""The individual simulation, compiled. All of it is in this file: numba's cache misses changes elsewhere.

Death is never drawn. A history is the events that a woman would have if she lived to the last stage, and
each stage counts with her probability of being alive at it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from regcea_model.model import ALIVE, ALL_CASES, DIRECT, FIRST, FIRST_CASES, INDIRECT, LATER, QUALITY, Floats, Model

Integers = NDArray[np.int64]

# Without reference counting (_nrt) passing a model costs nothing, but no array can be allocated.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_INSIDE: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
compiled = njit(cache=True, nogil=True, **_OPTIONS)
inlined = njit(**_INSIDE, **_OPTIONS)


class Arm(NamedTuple):
    """The risks that histories are drawn from, laid out for skipping ahead to the next event."""

    incidence: Floats  # [stage, event]
    ceiling: Floats  # [stage]: no woman's risk of any event at all is higher
    hazard: Floats  # [stage]: the ceiling as a hazard, summed over earlier stages
    cumulative: Floats  # [stage, event]: risks summed over events, where history does not change them
    history_changes_risk: bool


def new_arm(model: Model) -> Arm:
    total = model.highest_risks().sum(axis=1)
    ceiling = np.minimum(total, 1)
    hazard = np.zeros(model.stages)
    hazard[1:] = -np.log(np.maximum(1 - ceiling[:-1], 1e-18)).cumsum()
    cumulative = model.incidence.cumsum(axis=1) / np.maximum(total, 1)[:, None]
    return Arm(model.incidence, ceiling, hazard, cumulative, model.rules.history_changes_risk)


class Woman(NamedTuple):
    """Working space for one woman at a time."""

    event: Integers  # her events, in order
    stage: Integers  # the first year of each
    risk: Floats  # [event]
    death: Floats  # this and the rest: [stage]
    alive: Floats
    quality: Floats
    direct: Floats
    indirect: Floats
    highest_cost: Floats


def new_woman(model: Model) -> Woman:
    event, stage = np.zeros((2, model.stages), dtype=np.int64)
    return Woman(event, stage, np.zeros(model.events), *np.zeros((6, model.stages)))


@compiled
def simulate_lives(model: Model, arm: Arm, lives: int, her: Woman, keys: Integers, sums: Floats, cases: Floats) -> None:
    """Add the mean of `lives` women to each replicate of the trace."""
    for replicate, key in enumerate(keys):
        for life in range(lives):
            events = _draw_events(model, arm, her, 0, 0, len(model.background) - 1, _stream(key, life))
            _set_consequences(model, her, events)
            _add_life(her, events, 0, 1 / lives, sums[replicate], cases[replicate])


@compiled
def simulate_change(
    model: Model, before: Arm, after: Arm, pairs: Integers, her: Woman, keys: Integers, sums: Floats, cases: Floats
) -> None:
    """Add to each replicate of the trace what changes when risks go from `before` to `after`.

    Change the risks one stage at a time. Changing those of stage t moves the trace by

        sum over events e of  (risk after - risk before) * (her life with e at t - her life with none at t),

    where she has lived under `after` up to t and goes on under `before`. So only pairs of lives that differ
    are simulated, `pairs[t, e]` of each kind, and the two of a pair share every other random number.
    """
    for replicate, key in enumerate(keys):
        pair = 0
        for t in range(len(model.background) - 1):
            for e in range(pairs.shape[1]):
                for _ in range(pairs[t, e]):
                    draws = _stream(key, pair)
                    _add_pair(
                        model, before, after, her, t, e, 1 / pairs[t, e], draws, sums[replicate], cases[replicate]
                    )
                    pair += 1


@inlined
def _add_pair(
    model: Model,
    before: Arm,
    after: Arm,
    her: Woman,
    t: int,
    e: int,
    share: float,
    draws: int,
    sums: Floats,
    cases: Floats,
) -> None:
    last, future = len(model.background) - 1, _stream(draws, 1)
    so_far = _draw_events(model, after, her, 0, 0, t, _stream(draws, 0))
    _set_risks(model, after, her, so_far, t)
    weight = her.risk[e]
    _set_risks(model, before, her, so_far, t)
    weight = (weight - her.risk[e]) * share

    events = _draw_events(model, before, her, so_far, t + 1, last, future)
    _set_consequences(model, her, events)
    _add_life(her, events, t + 1, -weight, sums, cases)

    if so_far == 0 and not before.history_changes_risk:
        # Her first event, and it changes none of the others: only its own consequences are new.
        for i in range(events, 0, -1):
            her.event[i], her.stage[i] = her.event[i - 1], her.stage[i - 1]
        her.event[0], her.stage[0] = e, t + 1
        events += 1
        _suffer(model, her, events, 0)
    else:
        her.event[so_far], her.stage[so_far] = e, t + 1
        events = _draw_events(model, before, her, so_far + 1, t + 1, last, future)
        _set_consequences(model, her, events)
    _add_life(her, events, t + 1, weight, sums, cases)


@inlined
def _draw_events(model: Model, arm: Arm, her: Woman, events: int, start: int, stop: int, draws: int) -> int:
    """Carry her first `events` events on from stage `start` to `stop`; how many she has then.

    Skip to the next stage at which the ceiling would give an event. Her own risks then say which, if any.
    """
    used = 0
    while True:
        t = _count_up_to(arm.hazard, arm.hazard[start] - math.log(1 - _uniform(draws, used))) - 1
        if t >= stop:
            return events
        u = _uniform(draws, used + 1) * arm.ceiling[t]
        if arm.history_changes_risk:
            _set_risks(model, arm, her, events, t)
            for e in range(1, len(her.risk)):
                her.risk[e] += her.risk[e - 1]
            e = _count_up_to(her.risk, u)
        else:
            e = _count_up_to(arm.cumulative[t], u)
        if e < len(her.risk):
            her.event[events], her.stage[events] = e, t + 1
            events += 1
        start, used = t + 1, used + 2


@inlined
def _set_risks(model: Model, arm: Arm, her: Woman, events: int, t: int) -> None:
    """Her risk of each event between stages t and t + 1, given her first `events` events."""
    total = 0.0
    for e in range(len(her.risk)):
        raised, possible = 1.0, True
        for i in range(events):
            raised = max(raised, model.rules.raises[her.event[i], e])
            if not model.rules.can_follow[her.event[i], FIRST if t == her.stage[i] else LATER, e]:
                possible &= t >= _end(model, her, events, i)
        her.risk[e] = arm.incidence[t, e] * raised * possible
        total += her.risk[e]
    if total > 1:
        for e in range(len(her.risk)):
            her.risk[e] /= total


@inlined
def _end(model: Model, her: Woman, events: int, i: int) -> int:
    """The first stage at which her event number `i` is no longer in force."""
    end = min(her.stage[i] + model.rules.years[her.event[i]], len(model.background))
    for later in range(i + 1, events):
        if model.rules.latest_only or her.event[later] == her.event[i]:
            return min(end, her.stage[later])
    return end


@inlined
def _set_consequences(model: Model, her: Woman, events: int) -> None:
    """Her risk of death, quality of life and costs at every stage."""
    for t in range(len(model.background)):
        her.death[t], her.quality[t] = model.background[t], model.well[t]
        her.direct[t], her.indirect[t], her.highest_cost[t] = 0, 0, -np.inf
    for i in range(events):
        _suffer(model, her, events, i)


@inlined
def _suffer(model: Model, her: Woman, events: int, i: int) -> None:
    """Join the consequences of her event number `i` to those that she already has."""
    e, first = her.event[i], her.stage[i]
    _join(model, her, e, first, FIRST, first)
    # Unsigned stages spare numba its check for negative indices.
    for t in range(np.uint64(first + 1), np.uint64(_end(model, her, events, i))):
        _join(model, her, e, first, LATER, t)


@inlined
def _join(model: Model, her: Woman, e: int, first: int, phase: int, t: int) -> None:
    death, quality = model.mortality[e, first, t], model.quality[e, phase, t]
    direct, indirect = model.direct[e, phase, t], model.indirect[e, phase, t]
    if model.rules.add_mortality:
        her.death[t] += max(death - model.background[t], 0)
    else:
        her.death[t] = max(her.death[t], death)
    if model.rules.multiply_quality:
        her.quality[t] *= quality / model.well[t]
    else:
        her.quality[t] = min(her.quality[t], quality)
    if model.rules.add_costs:
        her.direct[t] += direct
        her.indirect[t] += indirect
    elif direct + indirect > her.highest_cost[t]:
        her.direct[t], her.indirect[t], her.highest_cost[t] = direct, indirect, direct + indirect


@inlined
def _add_life(her: Woman, events: int, start: int, weight: float, sums: Floats, cases: Floats) -> None:
    """Add her life from stage `start` on to the trace."""
    alive = weight
    for t in range(len(her.alive)):
        her.alive[t] = alive
        alive *= max(1 - her.death[t], 0)
    for t in range(np.uint64(start), np.uint64(len(her.alive))):
        sums[ALIVE, t] += her.alive[t]
        sums[QUALITY, t] += her.alive[t] * her.quality[t]
        sums[DIRECT, t] += her.alive[t] * her.direct[t]
        sums[INDIRECT, t] += her.alive[t] * her.indirect[t]

    had = 0  # one bit for each event
    for i in range(events):
        e, t = her.event[i], her.stage[i]
        if t >= start:
            cases[ALL_CASES, e] += her.alive[t]
            cases[FIRST_CASES, e] += her.alive[t] * (had >> e & 1 == 0)
        had |= 1 << e


@inlined
def _count_up_to(rising: Floats, limit: float) -> int:
    """Faster on a short array than a binary search, whose branches cannot be predicted."""
    count = 0
    for i in range(len(rising)):
        count += rising[i] <= limit
    return count


@inlined
def _stream(key: int, number: int) -> int:
    """Output `number` of SplitMix64 (Steele, Lea and Flood 2014), which needs no earlier output."""
    z = np.uint64(key) + np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@inlined
def _uniform(key: int, number: int) -> float:
    return (_stream(key, number) & (2**53 - 1)) * 2.0**-53
