"""The HRT model in regcea, in heormodel and as a textbook numba loop: do they agree, and how fast is each?

    python tests/benchmarks/engines.py

The case is intact_50 on the published inputs. It takes about a minute. Exits with 1 if the engines disagree, or if
regcea's memory grows with the number of women.
"""

# ruff: noqa: E402
import itertools
import math
import os
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from importlib.util import find_spec
from typing import NamedTuple

if not find_spec("heormodel"):
    sys.exit('This benchmark needs heormodel. In the checkout, run: pip install -e ".[bench]"')
# Before the libraries are imported: no hidden threads, and a compilation that can be timed.
_cache = tempfile.TemporaryDirectory()
os.environ.update(NUMBA_CACHE_DIR=_cache.name, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import in_heormodel
import in_plain_numba
import numpy as np
from hrt import base_case, plain_inputs

from regcea_model.compare import compare, compare_precisely, standard_error
from regcea_model.simulation import Simulation
from regcea_model.valuation import Outcome

TARGET = 50  # SEK: the standard error of the difference in cost
REPEATS = 5
SEEDS = 20  # for each effort of the measured run
MOST_ERRORS_APART = 3.5  # over the twelve comparisons, engines that agree fail for about one seed in 200
QUANTITIES = ("cost, untreated", "QALYs, untreated", "difference in cost", "difference in QALYs")
FEW_LIVES = 64  # in each replicate: a difference hardly depends on the untreated lives


class Race(NamedTuple):
    means: np.ndarray  # of the QUANTITIES
    errors: np.ndarray
    pairs: int  # behind those
    seconds_a_pair: float

    @property
    def deviation(self):
        """Of the difference in cost, per pair."""
        return self.errors[2] * math.sqrt(self.pairs)

    @property
    def seconds_to_target(self):
        return self.seconds_a_pair * (self.deviation / TARGET) ** 2


def timed(function, *arguments, clock=time.process_time):
    start = clock()
    result = function(*arguments)
    return clock() - start, result


def best(function, *arguments):
    return min(timed(function, *arguments)[0] for _ in range(REPEATS))


def estimates(untreated, treated):
    """From [independent unit, cost | QALYs] of each arm."""
    values = np.hstack([untreated, treated - untreated])
    return values.mean(axis=0), standard_error(values, axis=0)


def race_peer(simulate, hrt, pairs, rng):
    seconds, outcomes = zip(*(timed(simulate, hrt, pairs, rng) for _ in range(REPEATS)), strict=True)
    return Race(*estimates(*np.concatenate(outcomes, axis=1)), pairs * REPEATS, min(seconds) / pairs)


def race_regcea(setup, treated):
    # Many replicates, since the time to the target goes with the square of a deviation that is estimated from them.
    simulation = Simulation((1,), replicates=1024, lives=512)
    # A woman and her twins share one drawn history, but each life is followed in full. Two of them count as a pair.
    lives = simulation.allocate(setup.model, treated) @ (1 + (treated != setup.model.incidence).sum(axis=1))
    pairs = simulation.replicates * lives // 2
    outcomes = compare(*setup, simulation).outcomes[..., [Outcome.COST, Outcome.QALYS]]
    return Race(*estimates(*outcomes), pairs, best(simulation.change, setup.model, treated) / pairs)


def measured_run(setup, deviation):
    """Mean CPU seconds and standard error of a whole `compare_precisely`, from the starting effort that is quickest.

    A mean over seeds, with the runs that fall short and simulate again, so that no lucky seed sets the figure.
    """
    found, seeds = [], itertools.count(2)
    for margin in (1, 1.5, 2, 2.5, 3):
        pairs = math.ceil(margin * (deviation / TARGET) ** 2 / Simulation.replicates)
        runs = []
        for seed in itertools.islice(seeds, SEEDS):
            simulation = Simulation((seed,), lives=FEW_LIVES, pairs=pairs)
            seconds, comparison = timed(compare_precisely, *setup, simulation, TARGET, math.inf)
            untreated, treated = comparison.outcomes[..., Outcome.COST]
            runs.append((seconds, standard_error(treated - untreated, axis=0)))
        assert max(error for _, error in runs) <= TARGET
        found.append(tuple(np.mean(runs, axis=0)))
    return min(found)


def peak_bytes(setup, women):
    each = women // Simulation.replicates
    tracemalloc.start()  # it sees what numpy and numba allocate too
    compare(*setup, Simulation((1,), lives=each, pairs=each))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def row(label, *cells):
    print(f"{label:42}" + "".join(f"{cell:>22}" for cell in cells), flush=True)


def agree(races):
    row("Mean (standard error)", *races)
    for i, quantity in enumerate(QUANTITIES):
        digits = 4 if "QALYs" in quantity else 0
        row(f"  {quantity}", *(f"{r.means[i]:,.{digits}f} ({r.errors[i]:,.{digits}f})" for r in races.values()))
    pairs = itertools.combinations(races.values(), 2)
    apart = np.max([abs(a.means - b.means) / np.hypot(a.errors, b.errors) for a, b in pairs])
    good = apart <= MOST_ERRORS_APART
    verdict = "They agree" if good else "THEY DISAGREE"
    print(f"{verdict}: at most {apart:.1f} standard errors apart, where {MOST_ERRORS_APART} are allowed.\n")
    return good


def show_speed(races, compilation, whole_lives, measured):
    ours, peers = races["regcea"], [race for name, race in races.items() if name != "regcea"]
    row("Speed on one thread", *races)
    row("  pairs of lives simulated", *(f"{race.pairs:,}" for race in races.values()))
    row("  compilation, left out below (CPU s)", *(f"{compilation.get(name, 0):.1f}" for name in races))
    row("  lives per CPU second, for a difference", *(f"{2 / race.seconds_a_pair:,.0f}" for race in races.values()))
    row("    regcea's lead", "", *(f"{race.seconds_a_pair / ours.seconds_a_pair:,.1f}x" for race in peers))
    row("  lives per CPU second, untreated", f"{whole_lives:,.0f}")
    row("    regcea's lead", "", *(f"{whole_lives * race.seconds_a_pair / 2:,.1f}x" for race in peers))
    row("  standard deviation per pair (SEK)", *(f"{race.deviation:,.0f}" for race in races.values()))
    print(f"CPU seconds to a standard error of SEK {TARGET}")
    row("  extrapolated by 1/sqrt(n)", *(f"{race.seconds_to_target:,.4f}" for race in races.values()))
    row("    regcea's lead", "", *(f"{race.seconds_to_target / ours.seconds_to_target:,.0f}x" for race in peers))
    seconds, error = measured
    row("  measured, untreated lives included", f"{seconds:.4f}", "not run", "not run")
    row("    regcea's lead on their extrapolation", "", *(f"{r.seconds_to_target / seconds:,.0f}x" for r in peers))
    print(
        f"Times are the best of {REPEATS}, but the measured one is the mean of {SEEDS} seeds (error SEK {error:.0f}).\n"
    )


def main():
    evaluator, case = base_case()
    setup, rng = evaluator.set_up(case), np.random.default_rng(2004)
    hrt = plain_inputs(setup)
    compilation = {
        "regcea": timed(compare, *setup, Simulation((0,), replicates=2, lives=1, pairs=1))[0],
        "plain numba": timed(in_plain_numba.simulate, hrt, 1, rng)[0],
    }
    races = {
        "regcea": race_regcea(setup, hrt.incidence[1]),
        "heormodel": race_peer(in_heormodel.simulate, hrt, 3 * in_heormodel.WOMEN_AT_ONCE, rng),
        "plain numba": race_peer(in_plain_numba.simulate, hrt, 300_000, rng),
    }
    agreed = agree(races)

    simulation = Simulation((1,), lives=8192, pairs=8192)
    whole_lives = simulation.replicates * simulation.lives / best(simulation.trace, setup.model)
    show_speed(races, compilation, whole_lives, measured_run(setup, races["regcea"].deviation))

    print(f"At a study's own effort, which also makes the levels precise: {timed(evaluator.solve, case)[0]:.3f} CPU s.")
    # In turns and many times over, since other work on a shared host comes and goes.
    turns = [
        [timed(compare, *setup, replace(simulation, threads=n), clock=time.perf_counter)[0] for n in (1, 2)]
        for _ in range(5 * REPEATS)
    ]
    one, two = np.min(turns, axis=0)
    print(f"2 threads are {one / two:.2f} times as fast as 1 ({two:.2f} s against {one:.2f} s).")
    few, many = (peak_bytes(setup, women) for women in (32_000, 3_200_000))
    print(f"Peak allocation: {few / 1e6:.2f} MB for 32,000 women and {many / 1e6:.2f} MB for 3,200,000.")
    return int(not agreed or many > 1.1 * few)


if __name__ == "__main__":
    sys.exit(main())
