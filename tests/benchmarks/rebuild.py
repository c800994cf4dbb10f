"""Time and memory of the default study: from nothing, with nothing to do, and after a change of discount rate.

    python tests/benchmarks/rebuild.py [--small] [--cores 8]

The study is new from `regcea init` and numba's cache is empty. Exits with 1 if the second run does anything, or if the
new discount rate reruns more than its analysis.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from measured import SECONDS_BETWEEN_SAMPLES, snakemake
from studies import edit_config, keep_only, regcea

from regcea.config.study import read_study

CHANGED, SECOND_MODEL = "hrt", "osteoporosis"


def shrink(study):
    keep_only(study, "analyses", CHANGED, "populations", names=["intact_50"])
    keep_only(study, "analyses", CHANGED, "scenarios", names=["no_symptoms"])
    edit_config(study, {"synthetic": {"women": 150_000}, "analyses": {CHANGED: {"psa": {"draws": 120}}}})


def show(title, run):
    print(f"{title}: {run.seconds:.1f} s, {run.cpu_seconds:.1f} CPU s, {len(run.jobs)} jobs")
    print(f"  peak memory of all processes: {run.pss_gb:.2f} GB PSS, {run.rss_gb:.2f} GB RSS")
    by_rule = run.jobs.groupby("rule")["cpu"].agg(["size", "sum"]).sort_values("sum", ascending=False)
    for rule, jobs, cpu in by_rule.itertuples():
        print(f"  {rule:26}{jobs:3} x{cpu:8.1f} CPU s")
    print(f"  {'Snakemake, and jobs exiting':31}{run.cpu_seconds - run.jobs['cpu'].sum():8.1f} CPU s", flush=True)


def show_second_model(study, jobs):
    input_sets = read_study(study).config.analyses[SECOND_MODEL].input_sets
    own = jobs["analysis"] == SECOND_MODEL
    inputs = jobs["analysis"].isna() & jobs["input_set"].isin(input_sets)
    analysis_cpu, inputs_cpu = (jobs.loc[chosen, "cpu"].sum() for chosen in (own, inputs))
    print(
        f"  of which {SECOND_MODEL}: {analysis_cpu + inputs_cpu:.1f} CPU s "
        f"({analysis_cpu:.1f} in its {own.sum()} jobs, {inputs_cpu:.1f} in the {inputs.sum()} of its input set)"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--small", action="store_true", help="fewer women, populations, scenarios and draws")
    parser.add_argument("--cores", type=int, default=8)
    given = parser.parse_args()
    print(
        f"{'A small' if given.small else 'The default'} study, --cores {given.cores} on {len(os.sched_getaffinity(0))} "
        f"cores. Memory is sampled every {SECONDS_BETWEEN_SAMPLES} s; PSS counts shared libraries once.\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        study, env = Path(folder, "study"), {"NUMBA_CACHE_DIR": str(Path(folder, "numba"))}
        regcea(folder, "init", str(study))
        if given.small:
            shrink(study)
        show("From nothing", cold := snakemake(study, given.cores, env=env))
        show_second_model(study, cold.jobs)
        show("\nWith nothing to do", idle := snakemake(study, given.cores, env=env))
        edit_config(study, {"analyses": {CHANGED: {"discount": {"costs": 0.035, "effects": 0.035}}}})
        show(f"\nWith a new discount rate for {CHANGED}", changed := snakemake(study, given.cores, env=env))

    rerun = changed.jobs.query("rule not in ('database', 'report', 'publish')")
    if len(idle.jobs) or set(rerun["analysis"]) != {CHANGED}:
        sys.exit("The wrong jobs ran.")


if __name__ == "__main__":
    main()
