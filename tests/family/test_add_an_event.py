"""Follows "Add an event" in docs/models.md to the letter, on a generated delivery whose truth is known."""

import re

import duckdb
import numpy as np
import pandas as pd
import pytest
from studies import regcea, snakemake

from regcea.shipped import ROOT

STEPS = (ROOT / "docs/models.md").read_text("utf-8").split("## Add an event")[1].split("\n## ")[0]
AGES, YEARS, WOMEN, CASES = range(50, 100), range(1997, 2002), 20_000, 16  # women and cases at each age in each year
ALPHA, BETA, P = -5.5, 0.05, 0.8
COST = 60_000
DELIVERY = """\
synthetic: true
covers: [1997-01-01, 2001-12-31]
index_years: [1998, 2001]
price_year: 2003
files: {inpatient: stays.csv, deaths: deaths.csv, population: population.csv}
"""


def deliver(folder):
    """Each patient has one stay. As many women again have cancer of the cervix, which must not count."""
    random = np.random.default_rng(1)
    cells = pd.MultiIndex.from_product([YEARS, AGES], names=["year", "age"]).to_frame(index=False)
    stays = cells.merge(pd.DataFrame({"diagnosis": ["C541", "C539"] * CASES}), "cross").rename_axis("id")
    day = pd.to_timedelta(random.integers(365, size=len(stays)), "D")
    stays["admitted"] = pd.to_datetime(stays.pop("year"), format="%Y") + day
    years_left = (random.exponential(size=len(stays)) / np.exp(ALPHA + BETA * stays["age"])) ** (1 / P)
    died = stays["admitted"] + pd.to_timedelta((365.25 * years_left.clip(upper=10)).round(), "D")

    folder.mkdir()
    (folder / "delivery.yaml").write_text(DELIVERY)
    stays.assign(sex="female", cost=COST).to_csv(folder / "stays.csv")
    died[died <= "2001-12-31"].rename("died").to_csv(folder / "deaths.csv")
    cells.assign(sex="female", population=WOMEN).to_csv(folder / "population.csv", index=False)


def test_the_event_is_derived_simulated_and_explained(study):
    deliver(study / "raw/registers/own")
    for name, text in re.findall(r"`([^`\n]+)`:\n\n```(?:yaml|csv)\n(.*?)```", STEPS, re.DOTALL):
        with (study / name).open("a", encoding="utf-8") as file:
            file.write(text)
    build, *questions = (line.split() for line in STEPS.split("```sh\n")[1].split("\n```")[0].splitlines())
    assert build[:3] == ["snakemake", "--cores", "8"]
    snakemake(study, *build[3:])

    with duckdb.connect(study / "results/regcea.duckdb", read_only=True) as database:
        incidence, fit, costs, outcomes = (
            database.sql(f"from {table} where event = 'endometrial_cancer'").df()
            for table in ("incidence", "weibull", "event_costs", "event_outcomes")
        )
    assert incidence["risk"].to_numpy() == pytest.approx(CASES / WOMEN)
    for name, truth in {"alpha": ALPHA, "beta": BETA, "p": P}.items():
        assert fit[name].item() == pytest.approx(truth, abs=3 * fit[f"se_{name}"].item())
    assert costs.groupby("phase")["cost"].agg(set).to_dict() == {"first": {COST}, "later": {0}}

    # A tripled risk for five years, fading over five, is 2 * 7.5 years' worth of cases if nobody dies.
    extra = outcomes.set_index("strategy").loc["unopposed_oestrogen", "delta_cases_per_10000"]
    assert 0.9 < extra / (10_000 * CASES / WOMEN * 2 * 7.5) < 1.02

    about_the_fit, about_the_result = (regcea(study, *question[1:]) for question in questions)
    assert "C54" in about_the_fit
    assert "raw/registers/own/stays.csv" in about_the_fit
    assert "Own assumption, endometrial cancer" in about_the_result
