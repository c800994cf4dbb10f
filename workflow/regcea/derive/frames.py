"""Frames with the columns and types that the database gives their table, also when they have no rows."""

from collections.abc import Iterable
from functools import cache

import pandas as pd

from regcea.files.yaml import read_yaml
from regcea.shipped import PACKAGE

_DTYPES = {"VARCHAR": "string", "INTEGER": "Int64", "BIGINT": "Int64", "DOUBLE": "float64", "BOOLEAN": "bool"}
_ADDED_BY_THE_STORE = ("job", "input_set")


def as_table(name: str, *parts: pd.DataFrame) -> pd.DataFrame:
    """`parts` stacked as the table `name` of store/tables/inputs.yaml. Columns that they lack are null."""
    types = _types(name)
    return stack(*parts).reindex(columns=list(types)).astype(types)


def stack(*parts: pd.DataFrame, columns: Iterable[str] = ()) -> pd.DataFrame:
    """One frame from any number, with at least `columns`. A column of nulls has no say in the type."""
    filled = [part.dropna(axis="columns", how="all") for part in parts if len(part)]
    whole = pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()
    return whole.reindex(columns=list(dict.fromkeys([*columns, *(name for part in parts for name in part)])))


def filter_rows(event: str, left: dict[str, int | None]) -> pd.DataFrame:
    """Rows of the table `filters`, from what is left after each filter in turn."""
    rows = pd.array(list(left.values()), dtype="Int64")
    return pd.DataFrame({"event": event, "position": range(1, len(left) + 1), "filter": list(left), "rows": rows})


@cache
def _types(name: str) -> dict[str, str]:
    common, columns = _schema("common")["columns"], _schema("inputs")[name]["columns"]
    return {
        column: _DTYPES[(own or common[column])[0]]
        for column, own in columns.items()
        if column not in _ADDED_BY_THE_STORE
    }


@cache
def _schema(file: str) -> dict:
    return read_yaml(PACKAGE / "store" / "tables" / f"{file}.yaml")
