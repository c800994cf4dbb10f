"""Each job notes its CPU time as it ends. Snakemake's own figure is sampled, and misses much of a short job."""

import atexit
import json
import os
import sys
from pathlib import Path

_main = vars(sys.modules["__main__"])


@atexit.register
def _note():
    if hasattr(job := _main.get("snakemake"), "rule"):
        note = {"rule": job.rule, **dict(job.wildcards.items()), "cpu": sum(os.times()[:4])}
        with Path(os.environ["JOB_NOTES"]).open("a") as file:
            print(json.dumps(note), file=file)
