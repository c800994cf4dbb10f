"""Inputs derived from the published parameters, held against the tables that the papers print."""

from pathlib import Path

import pandas as pd
import pytest
from input_builders import PUBLISHED, derive

HERE = Path(__file__).parent
MORTALITY = pd.read_csv(PUBLISHED / "zethraeus_2004/hrt2004_derived_mortality_per_1000.csv", index_col="age")
FRACTURES = pd.read_csv(HERE / "t01_fracture_incidence_per_1000.csv", index_col="age")
REFERENCE_MODEL = {
    "background": "all_cause",
    "events": {
        "hip_fracture": {"mortality": "attributed"},
        "vertebral_fracture": {"mortality": "attributed", "later_cost": False},
        "wrist_fracture": {"mortality": "none", "years": 1},
    },
}


@pytest.fixture(scope="module")
def sweden_2003(tmp_path_factory):
    return derive(tmp_path_factory.mktemp("study"))


@pytest.fixture(scope="module")
def sweden_2004(tmp_path_factory):
    return derive(tmp_path_factory.mktemp("study"), REFERENCE_MODEL, tables="sweden_2004")


def test_other_cause_mortality_is_table_a6(sweden_2003):
    ours = 1000 * sweden_2003["background_mortality"]["other_cause"].to_numpy()
    assert ours == pytest.approx(MORTALITY["a06_other_cause"].to_numpy(), abs=0.1)


@pytest.mark.parametrize("column", MORTALITY.columns[1:])
def test_first_year_mortality_is_tables_a8_a11_and_a14_to_a20(sweden_2003, column):
    rows = sweden_2003["event_mortality"]
    ours = rows[rows["event"].str.startswith(column[4:].removesuffix("_first")) & (rows["year"] == 1)]
    assert 1000 * ours["risk"].to_numpy() == pytest.approx(MORTALITY[column].to_numpy(), abs=0.1)


@pytest.mark.parametrize("event", FRACTURES.columns)
def test_fracture_incidence_is_table_1_of_strom_2007(sweden_2003, sweden_2004, event):
    for tables in (sweden_2003, sweden_2004):
        ours = tables["incidence"].query("event == @event")["risk"].to_numpy()
        assert 1000 * ours == pytest.approx(FRACTURES[event].to_numpy(), abs=0.001)


def test_each_value_says_how_it_came_about(sweden_2003):
    origin = sweden_2003["incidence"].set_index(["event", "age"])["origin"]
    assert list(origin["stroke"][[50, 51, 100]]) == ["published", "interpolated", "published"]
    assert list(origin["hip_fracture"][[50, 52, 53, 88]]) == [
        "extrapolated",
        "published",
        "interpolated",
        "extrapolated",
    ]


def test_mortality_covers_every_year_that_can_be_reached(sweden_2003):
    rows = sweden_2003["event_mortality"]
    assert rows.groupby("event").size().to_dict() == dict.fromkeys(set(rows["event"]), 51 * 52 // 2)
    assert rows["event"].nunique() == 9
    assert (rows["age_at_event"] + rows["year"] - 1).max() == 100


def test_later_fracture_mortality_follows_the_current_age(sweden_2003):
    risk = sweden_2003["event_mortality"].set_index(["event", "age_at_event", "year"])["risk"]
    # Tables A4 and A9 at 60
    assert 1000 * risk["hip_fracture", 50, 11] == pytest.approx(5.34 + 0.3 * (19.6 - 5.34))


def test_added_years_cost_is_table_a24_reversed(sweden_2003):
    assert list(sweden_2003["added_years_costs"]["cost"]) == [-68115, 146838, 177364, 265227]


def test_multipliers_of_table_5_apply_to_table_6(sweden_2004):
    hip = sweden_2004["quality_of_life"].query("event == 'hip_fracture' and phase == 'first'")
    assert list(hip["age_from"]) == [50, 60, 70, 80]
    assert list(hip["weight"]) == pytest.approx([0.792 * well for well in (0.82, 0.78, 0.78, 0.74)])
    assert sweden_2004["background_mortality"]["other_cause"].isna().all()
    assert sweden_2004["input_sets"]["price_year"].item() == 2004
