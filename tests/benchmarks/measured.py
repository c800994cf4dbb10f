"""Runs Snakemake and measures it together with every process under it. Linux only."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil

SECONDS_BETWEEN_SAMPLES = 0.25  # reading PSS is dear, and more often would slow the run


class Measured(NamedTuple):
    seconds: float
    cpu_seconds: float
    pss_gb: float  # peak of the sum, with a shared page divided among the processes that use it
    rss_gb: float  # the same with a shared page counted for each of them
    jobs: pd.DataFrame  # rule, input_set, analysis, cpu


def snakemake(study, cores, *targets, env=None):
    notes, printed = study / "job_notes.jsonl", study / "printed.txt"
    notes.write_text("")
    path = [Path(__file__).resolve().with_name("in_each_job"), *filter(None, [os.environ.get("PYTHONPATH")])]
    env = os.environ | (env or {}) | {"JOB_NOTES": str(notes), "PYTHONPATH": os.pathsep.join(map(str, path))}
    command = [sys.executable, "-m", "snakemake", *targets, "--cores", str(cores)]

    start, cpu, pss, rss = time.perf_counter(), _cpu_of_children(), 0, 0
    with printed.open("w") as file:
        run = subprocess.Popen(command, cwd=study, env=env, stdout=file, stderr=file)
        root = psutil.Process(run.pid)
        while run.poll() is None:
            sizes = list(_sizes(root))
            pss, rss = max(pss, sum(size.pss for size in sizes)), max(rss, sum(size.rss for size in sizes))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
    seconds = time.perf_counter() - start
    if run.returncode:
        sys.exit(printed.read_text()[-4000:])
    jobs = pd.DataFrame(
        map(json.loads, notes.read_text().splitlines()), columns=["rule", "input_set", "analysis", "cpu"]
    )
    return Measured(seconds, _cpu_of_children() - cpu, pss / 1e9, rss / 1e9, jobs)


def _cpu_of_children():
    return sum(os.times()[2:4])


def _sizes(root):
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            yield process.memory_full_info()
