import os

import pytest
from filelock import FileLock
from studies import edit_config, keep_only, snakemake

from regcea.commands.init import new_study


@pytest.fixture(scope="session")
def small_study(tmp_path_factory):
    """The default study at a small size, built once for all workers. Copy it before changing anything."""
    base = tmp_path_factory.getbasetemp()
    study = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "small study"
    with FileLock(f"{study}.lock"):
        if not study.exists():
            new_study(study)
            keep_only(study, "analyses", "hrt", "populations", names=["intact_50", "hysterectomised_60"])
            keep_only(study, "analyses", "hrt", "scenarios", names=["discount_5", "no_symptoms", "three_years"])
            psa = {"draws": 120, "draws_per_job": 120}
            edit_config(study, {"synthetic": {"women": 150_000}, "analyses": {"hrt": {"psa": psa}}})
            (study / "printed.txt").write_text(snakemake(study), "utf-8")
    assert (study / "printed.txt").exists(), "the small study could not be built"
    return study
