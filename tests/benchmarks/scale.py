"""Time and memory from a delivery's raw files to the derived inputs, at national size and ten times that.

    python tests/benchmarks/scale.py [--women 1700000] [--cores 2] [--memory-gb 4]

The delivery is synthetic, and writing it is not timed. Memory is the largest sum of resident sizes over Snakemake and
every process under it. Exits with 1 if time grows more than 12-fold or memory passes the configured limit.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from measured import snakemake

from regcea.shipped import ROOT

FACTOR = 10
MOST_GROWTH = 12
CONFIG = """
memory_gb: {memory_gb}
synthetic: {{women: {women}}}
input_sets:
  register: {{tables: sweden_2003, deliveries: [synthetic]}}
"""


def measure(women, cores, memory_gb):
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder)
        shutil.copy(ROOT / "Snakefile", study)
        for part in ("profiles", "raw/published"):
            shutil.copytree(ROOT / part, study / part)
        (study / "config.yaml").write_text(CONFIG.format(women=women, memory_gb=memory_gb))
        snakemake(study, cores, "derived/synthetic.json")
        last_steps = ("incidence", "event_mortality", "costs", "survival_diagnostics")
        run = snakemake(study, cores, *(f"derived/inputs/register/{step}.json" for step in last_steps))

        quality = pd.read_parquet(study / "derived/inputs/register/data_quality.parquet")
        stays = quality.query("content == 'inpatient' and outcome == 'read'")["rows"].sum()
        print(f"{women:,} women, {stays:,} stays: {run.seconds:.1f} s, peak {run.rss_gb:.2f} GB")
        for file in sorted(study.glob("logs/*/*.tsv")):
            job = pd.read_csv(file, sep="\t").iloc[0]
            print(f"    {file.parent.name:24}{job['s']:7.1f} s", flush=True)
    return run


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--women", type=int, default=1_700_000)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--memory-gb", type=float, default=4)
    given = parser.parse_args()
    small, large = (measure(given.women * factor, given.cores, given.memory_gb) for factor in (1, FACTOR))
    growth, peak_gb = large.seconds / small.seconds, max(small.rss_gb, large.rss_gb)
    print(f"Time grows {growth:.1f}-fold (at most {MOST_GROWTH}); peak {peak_gb:.2f} GB (at most {given.memory_gb:g}).")
    return int(growth > MOST_GROWTH or peak_gb > given.memory_gb)


if __name__ == "__main__":
    sys.exit(main())
