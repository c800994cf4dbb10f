"""The individual simulation, compiled. All of it is in this file: numba's cache misses changes elsewhere.

Death is never drawn. A history is the events that a woman would have if she lived to the last stage, and
each stage counts with her probability of being alive at it.

What a change of risks does is found one stage at a time. Changing those of stage t, the *fork*, moves the
trace by

    sum over events e of  (new risk - old risk) * (her life with e at t - her life with none at t),

where she has lived under the new risks up to t and goes on under the old. So only lives that differ are
compared: a woman, and for each e a twin who has that event and shares all her random numbers.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from regcea_model.model import ALIVE, ALL_CASES, DIRECT, FIRST, FIRST_CASES, INDIRECT, LATER, QUALITY, Floats, Model

Integers = NDArray[np.int64]
NONE = -1  # as a fork: her whole life counts, under the old risks
_BATCH = 64

# Without reference counting (_nrt) passing a model costs nothing, but no array can be allocated.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_INSIDE: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
inlined = njit(**_INSIDE, **_OPTIONS)
unsigned: Any = np.uint64  # such an index spares numba its check for negative ones


class Risks(NamedTuple):
    """What histories are drawn from. Index 0 is the old risks and 1 the new."""

    incidence: Floats  # [old | new, stage, event]
    ceiling: Floats  # [old | new, stage]: no woman's risk of any event at all is higher
    cumulative: Floats  # [old | new, stage, event]: summed over events, where history does not change them
    change_with_history: bool


class Chances(NamedTuple):
    """For a batch of women, one after another, the stages at which their random number fell under the ceiling."""

    start: Integers  # [woman]: where hers begin
    stage: Integers  # this and the next two: [chance]
    event: Integers  # what it gives where history does not change risks
    number: Floats
    numbers: Floats  # [stage]: working space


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


def simulate(
    model: Model, new: Floats, forks: Integers, women: Integers, keys: Integers, sums: Floats, cases: Floats
) -> None:
    """Add to each replicate of a trace, for each fork, the mean of its number of women. `new` is the new incidence."""
    incidence = np.array([model.incidence, new])
    total = model._replace(incidence=incidence).highest_risks().sum(axis=2)
    cumulative = incidence.cumsum(axis=2) / np.maximum(total, 1)[..., None]
    risks = Risks(incidence, np.minimum(total, 1), cumulative, model.rules.history_changes_risk)
    room = _BATCH * model.stages
    chances = Chances(*np.empty((3, room), dtype=np.int64), np.empty(room), np.empty(model.stages))  # type: ignore[call-arg]
    _simulate(model, risks, forks, women, keys, chances, _new_woman(model), _new_woman(model), sums, cases)


def _new_woman(model: Model) -> Woman:
    event, stage = np.empty((2, model.stages), dtype=np.int64)
    return Woman(event, stage, np.empty(model.events), *np.empty((6, model.stages)))


@njit(cache=True, nogil=True, **_OPTIONS)
def _simulate(
    model: Model,
    risks: Risks,
    forks: Integers,
    women: Integers,
    keys: Integers,
    chances: Chances,
    her: Woman,
    twin: Woman,
    sums: Floats,
    cases: Floats,
) -> None:
    for r, key in enumerate(keys):
        for f, fork in enumerate(forks):
            for done in range(0, women[f], _BATCH):
                batch = min(_BATCH, women[f] - done)
                _draw_chances(risks, fork, _stream(key, fork + 1), done, batch, chances)
                for i in range(batch):
                    _add_woman(model, risks, fork, chances, i, 1 / women[f], her, twin, sums[r], cases[r])


@inlined
def _add_woman(
    model: Model,
    risks: Risks,
    fork: int,
    chances: Chances,
    i: int,
    share: float,
    her: Woman,
    twin: Woman,
    sums: Floats,
    cases: Floats,
) -> None:
    events = _set_history(model, risks, fork, NONE, chances, i, her)
    _set_consequences(model, her, events)
    weight = share
    if fork != NONE:
        earlier, had = 0, 0  # one bit for each event
        while earlier < events and her.stage[earlier] <= fork:
            earlier, had = earlier + 1, had | 1 << her.event[earlier]
        _set_risks(model, risks.incidence[1, fork], her, earlier, fork, twin.risk)
        _set_risks(model, risks.incidence[0, fork], her, earlier, fork, her.risk)
        for e in range(len(her.risk)):
            her.risk[e] = twin.risk[e] - her.risk[e]

        weight = 0.0
        for e, change in enumerate(her.risk):
            if change != 0:
                twins_events = _set_history(model, risks, fork, e, chances, i, twin)
                if risks.change_with_history or (had if model.rules.latest_only else had >> e & 1):
                    _set_consequences(model, twin, twins_events)
                else:  # the event neither changes nor ends any other, so only its own consequences are new
                    _copy_consequences(her, twin)
                    _suffer(model, twin, twins_events, earlier)
                _add_life(twin, twins_events, fork + 1, share * change, sums, cases)
                weight -= share * change
    _add_life(her, events, fork + 1, weight, sums, cases)


@inlined
def _draw_chances(risks: Risks, fork: int, key: int, done: int, batch: int, chances: Chances) -> None:
    """For many women at once and without a branch, which is twice as fast as one by one."""
    found, last = unsigned(0), risks.ceiling.shape[1] - 1
    for i in range(batch):
        chances.start[i], hers = found, _stream(key, done + i)
        for t in range(last):
            chances.numbers[t] = _uniform(hers, t)
        for t in range(last):
            chances.stage[found], chances.number[found] = t, chances.numbers[t]
            found += unsigned((chances.numbers[t] < risks.ceiling[unsigned(t < fork), t]) & (t != fork))
    chances.start[batch] = found
    for k in range(found):
        t = chances.stage[k]
        chances.event[k] = _pick(risks.cumulative[unsigned(t < fork), unsigned(t)], chances.number[k])


@inlined
def _set_history(model: Model, risks: Risks, fork: int, at_fork: int, chances: Chances, i: int, her: Woman) -> int:
    """Her events from the chances of woman `i`, with the event `at_fork` among them; how many they are."""
    events = 0
    for k in range(chances.start[i], chances.start[i + 1]):
        t, e = chances.stage[k], chances.event[k]
        if at_fork != NONE and t > fork:
            events, at_fork = _append(her, events, at_fork, fork), NONE
        if risks.change_with_history:
            _set_risks(model, risks.incidence[unsigned(t < fork), t], her, events, t, her.risk)
            for j in range(1, len(her.risk)):
                her.risk[j] += her.risk[j - 1]
            e = _pick(her.risk, chances.number[k])
        if e < len(her.risk):
            events = _append(her, events, e, t)
    return events if at_fork == NONE else _append(her, events, at_fork, fork)


@inlined
def _append(her: Woman, events: int, e: int, t: int) -> int:
    her.event[events], her.stage[events] = e, t + 1
    return events + 1


@inlined
def _set_risks(model: Model, incidence: Floats, her: Woman, events: int, t: int, risk: Floats) -> None:
    """Her risk of each event between stages t and t + 1, given her first `events` events."""
    total = 0.0
    for e in range(len(risk)):
        raised, possible = 1.0, True
        for i in range(events):
            raised = max(raised, model.rules.raises[her.event[i], e])
            if not model.rules.can_follow[her.event[i], FIRST if t == her.stage[i] else LATER, e]:
                possible &= t >= _end(model, her, events, i)
        risk[e] = incidence[e] * raised * possible
        total += risk[e]
    if total > 1:
        for e in range(len(risk)):
            risk[e] /= total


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
def _copy_consequences(her: Woman, twin: Woman) -> None:
    for t in range(len(her.death)):
        twin.death[t], twin.quality[t] = her.death[t], her.quality[t]
    for t in range(len(her.death)):
        twin.direct[t], twin.indirect[t], twin.highest_cost[t] = her.direct[t], her.indirect[t], her.highest_cost[t]


@inlined
def _suffer(model: Model, her: Woman, events: int, i: int) -> None:
    """Join the consequences of her event number `i` to those that she already has."""
    e, first = her.event[i], her.stage[i]
    _join(model, her, e, first, FIRST, first)
    for t in range(unsigned(first + 1), unsigned(_end(model, her, events, i))):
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
    for t in range(unsigned(start), unsigned(len(her.alive))):
        sums[ALIVE, t] += her.alive[t]
        sums[QUALITY, t] += her.alive[t] * her.quality[t]
        sums[DIRECT, t] += her.alive[t] * her.direct[t]
        sums[INDIRECT, t] += her.alive[t] * her.indirect[t]

    had = 0
    for i in range(events):
        e, t = her.event[i], her.stage[i]
        if t >= start:
            cases[ALL_CASES, e] += her.alive[t]
            cases[FIRST_CASES, e] += her.alive[t] * (had >> e & 1 == 0)
        had |= 1 << e


@inlined
def _pick(cumulative: Floats, number: float) -> int:
    """The event in whose slice of the unit interval the number falls; one past the last for none."""
    e = 0
    for i in range(len(cumulative)):
        e += cumulative[i] <= number
    return e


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
