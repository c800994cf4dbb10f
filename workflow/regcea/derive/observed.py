"""Incidence as observed in the deliveries."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from regcea.config.input_set import Sex
from regcea.derive.bands import band_of, bands_from
from regcea.derive.disclosure import FEWEST, pooled_starts
from regcea.derive.frames import as_table, stack
from regcea.derive.inputs.sources import from_deliveries
from regcea.errors import EstimationError


class Observed(NamedTuple):
    incidence_observed: pd.DataFrame
    observed: pd.DataFrame


def observed_incidence(
    index_events: Path,
    coverage: pd.DataFrame,
    population: pd.DataFrame,
    events: list[str],
    sex: Sex,
    band_starts: list[int],
) -> Observed:
    """Rate = index events / mean population summed over the index years, by age band.

    A band with 1 to 4 cases is pooled with its neighbours.
    """
    cases = pd.read_parquet(index_events, columns=["event", "age"]).value_counts().rename("patients").reset_index()
    parts = []
    for event in events:
        try:
            years_at_risk = person_years(population, coverage["year"], sex, band_starts)
            parts.append(_rates(cases[cases["event"] == event], years_at_risk, band_starts).assign(event=event))
        except EstimationError as error:
            parts.append(pd.DataFrame({"event": [event], "refusal": str(error)}))
    rows = from_deliveries(stack(*parts, columns=["event", "refusal"]), coverage)
    return Observed(as_table("incidence_observed", rows[rows["refusal"].isna()]), rows)


def person_years(population: pd.DataFrame, years: pd.Series, sex: Sex, band_starts: list[int]) -> pd.Series:
    """By age. Every index year must have every age up to the open band."""
    sexes = ["female", "male"] if sex == "both" else [sex]
    rows = population[population["year"].isin(years) & population["sex"].isin(sexes)].dropna(subset="population")
    rows = rows[rows["age"] >= band_starts[0]].sort_values(["year", "sex", "age"])
    for year in sorted(years):
        for whom in sexes:
            ages = set(rows.loc[(rows["year"] == year) & (rows["sex"] == whom), "age"])
            if lacking := sorted(set(range(band_starts[0], max([band_starts[-1], *ages]) + 1)) - ages):
                which = f" aged {lacking[0]}" if ages else ""
                raise EstimationError(f"the population has no row for {whom} persons{which} in {year}")
    return rows.groupby("age")["population"].sum()


def _rates(cases: pd.DataFrame, years_at_risk: pd.Series, band_starts: list[int]) -> pd.DataFrame:
    if cases["patients"].sum() < FEWEST:
        raise EstimationError(f"it has fewer than {FEWEST} index events")
    starts = pooled_starts(band_starts, cases, keep_empty=True)
    bands = bands_from(starts)
    bands["cases"] = np.bincount(band_of(starts, cases["age"]), cases["patients"], len(starts))
    bands["person_years"] = np.bincount(band_of(starts, years_at_risk.index), years_at_risk, len(starts))
    if (bands["cases"] > bands["person_years"]).any():
        raise EstimationError("an age band has more cases than person-years. Is the population given in thousands")
    bands = bands[bands["person_years"] > 0]
    return bands.assign(rate=bands["cases"] / bands["person_years"])
