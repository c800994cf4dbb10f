"""Reads a table of any format and size: `read_table` into a frame, `load_table` into DuckDB."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from regcea.errors import InputError, Problems, nearest
from regcea.files.formats import open_source
from regcea.files.header import match_columns
from regcea.files.options import Column, FileOptions, Kind, plain
from regcea.files.source import Batch, Source
from regcea.files.sql import connect, identifier
from regcea.files.values import NUMERIC, Values, read_values

__all__ = ["Column", "FileOptions", "load_table", "read_table"]

MOST_COLUMNS = 2_000
SMALL_TABLE_MB = 4_000
_DETECT = FileOptions()
_EXPECTED = {"number": "a number", "integer": "a whole number", "age": "an age", "date": "a date", "id": "a whole id"}
_TYPES = {"number": "DOUBLE", "integer": "BIGINT", "age": "BIGINT", "date": "DATE"}


def read_table(
    path: Path,
    columns: Mapping[str, Column],
    options: FileOptions = _DETECT,
    *,
    rest: Kind | None = None,
    rest_named: str = ".+",
    confidential: bool = False,
) -> pd.DataFrame:
    """The wanted columns, indexed by row number in the file; an InputError unless every cell can be read.

    With `rest`, every other column whose plain name (see `plain`) matches `rest_named` follows as that kind, under
    that name, and may have empty cells. Whole numbers are int64, or Int64 where the column may have empty cells.
    `frame.attrs["found"]` gives the file's own name for each column that it has. No message quotes a cell of a
    `confidential` file.
    """
    with connect(memory_mb=SMALL_TABLE_MB, spill=None) as db:
        found = load_table(
            db, "file", path, columns, options, rest=rest, rest_named=rest_named, confidential=confidential, strict=True
        )
        names = ["_row", *columns, *(name for name in found if name not in columns)]
        frame = db.sql(f"SELECT {', '.join(map(identifier, names))} FROM file ORDER BY _row").df()
    if frame.empty:
        raise InputError(f"{path}: has column names but no rows.")
    for name in names[1:]:
        column = columns.get(name) or Column(rest or "text", blanks=True)
        if column.kind in ("integer", "age") and (column.blanks or not column.required):
            frame[name] = frame[name].astype("Int64")
    frame = frame.set_index("_row").rename_axis("row")
    frame.attrs["found"] = found
    return frame


def load_table(
    db: DuckDBPyConnection,
    view: str,
    path: Path,
    columns: Mapping[str, Column],
    options: FileOptions = _DETECT,
    *,
    rest: Kind | None = None,
    rest_named: str = ".+",
    confidential: bool = True,
    strict: bool = False,
    scratch: Path | None = None,
) -> dict[str, str]:
    """Make `view` show the file, read a batch at a time, and return the file's name for each column that it has.

    The view has `_row` and, for each column x, x and x_unreadable; for a date also x_partial. It rests on the table
    `view`_cells. Unless `strict`, a cell that cannot be read is null, for the caller to account for.
    """
    cells = identifier(f"{view}_cells")
    with open_source(path, columns, options, scratch) as source:
        fields = _fields(path, source, columns, rest, rest_named, confidential)
        if not options.date_origin and source.implied.date_origin:
            options = options.model_copy(update={"date_origin": source.implied.date_origin})
        db.register("batch", _staged(Batch(pa.array([], pa.int64()), [[] for _ in fields]), fields, options))
        db.execute(f"CREATE TABLE {cells} AS FROM batch")
        for batch in source.batches([each.position for each in fields]):
            db.register("batch", _staged(batch, fields, options))
            db.execute(f"INSERT INTO {cells} FROM batch")
        db.unregister("batch")

    problems, shown = Problems(), ["_row"]
    for each in fields:
        with problems.collect():
            each.check(strict)
            shown += each.selection(each.reading(fields, source.implied))
    problems.raise_any()
    found = {each.key: each.name for each in fields}
    for key in columns.keys() - found.keys():
        shown.append(f"NULL::{_TYPES.get(columns[key].kind, 'VARCHAR')} AS {identifier(key)}")
        shown += [f"false AS {identifier(key + flag)}" for flag in ("_unreadable", "_partial")]
    db.execute(f"CREATE VIEW {identifier(view)} AS SELECT {', '.join(shown)} FROM {cells}")
    return found


@dataclass
class _Field:
    """A column of the file, and what its cells have shown so far."""

    path: Path
    key: str
    name: str
    position: int
    column: Column
    confidential: bool
    seen: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)

    def stage(self, rows: pa.Array, values: Values) -> dict[str, pa.Array]:
        filled, first = pc.is_valid(values.text), pc.is_valid(values.first)
        second = first if values.second is None else pc.is_valid(values.second)
        unreadable = pc.and_not(filled, pc.or_(first, second))
        signs = {"empty": pc.invert(filled), "filled": filled, "unreadable": unreadable, **values.needs}
        staged = {"first": values.first, "unreadable": unreadable}
        if values.second is not None:
            staged["second"] = values.second
            signs["first"], signs["second"] = pc.and_not(first, second), pc.and_not(second, first)
            signs["either"] = pc.not_equal(values.first, values.second)
            signs["comma"] = pc.match_substring(values.text, ",")
        if values.partial is not None:
            signs["partial"] = staged["partial"] = pc.fill_null(values.partial, False)
        for sign, where in signs.items():
            if count := pc.sum(where).as_py():
                self.seen[sign] += count
                i = pc.index(where, True).as_py()
                cell = "" if self.confidential or sign == "empty" else f" ({values.text[i].as_py()!r:.60})"
                self.examples.setdefault(sign, f"row {rows[i]}{cell}")
        return {f"{self.key}:{part}": array for part, array in staged.items()}

    def fault(self, sign: str, cause: str) -> InputError:
        more = f" ({self.seen[sign]:,} such rows)" if self.seen[sign] > 1 else ""
        return InputError(f"{self.path}: column '{self.name or self.key}', {self.examples[sign]}: {cause}{more}")

    def check(self, strict: bool) -> None:
        for settings in (sign for sign in self.seen if sign.startswith("`")):
            if strict or self.seen[settings] > self.seen["filled"] / 2:
                raise self.fault(settings, f"this way of writing a date can be read in several ways. Set {settings}.")
        if self.seen["unreadable"] and self.column.kind == "id":
            raise self.fault("unreadable", "a spreadsheet has rounded the id. Export the column as text.")
        for sign in ("unreadable", "partial"):
            if strict and self.seen[sign]:
                raise self.fault(sign, f"is not {_EXPECTED[self.column.kind]}.")
        if strict and self.seen["empty"] and self.column.required and not self.column.blanks:
            raise self.fault("empty", "has no value.")

    def reading(self, fields: list["_Field"], implied: FileOptions) -> str:
        """The way that its own cells show, else the file's other columns, else the format."""
        if not self.seen["either"]:
            return "first"
        numeric = self.column.kind in NUMERIC
        alike = [other for other in fields if (other.column.kind in NUMERIC) == numeric]
        for witnesses in ([self], alike):
            if ways := {way for way in ("first", "second") for other in witnesses if other.seen[way]}:
                break
        if len(ways) == 1:
            return ways.pop()
        if not numeric:
            raise self.fault("either", "the day or the month may come first. Set `date_order` to dmy or mdy.")
        if not ways and implied.decimal and not self.seen["comma"]:
            return "first"
        raise self.fault("either", "the mark may be for decimals or thousands. Set `decimal` to '.' or ','.")

    def selection(self, reading: str) -> list[str]:
        def staged(part: str) -> str:
            return identifier(f"{self.key}:{part}")

        ways = [reading, "second" if reading == "first" else "first"] if self.column.kind in _TYPES else [reading]
        flags = ["unreadable", "partial"] if self.column.kind == "date" else ["unreadable"]
        return [
            f"coalesce({', '.join(map(staged, ways))}) AS {identifier(self.key)}",
            *(f"{staged(flag)} AS {identifier(f'{self.key}_{flag}')}" for flag in flags),
        ]


def _staged(batch: Batch, fields: list[_Field], options: FileOptions) -> pa.Table:
    arrays = {"_row": batch.rows}
    for each, cells in zip(fields, batch.cells, strict=True):
        arrays |= each.stage(batch.rows, read_values(cells, each.column.kind, options))
    return pa.table(arrays)


def _fields(
    path: Path, source: Source, columns: Mapping[str, Column], rest: Kind | None, rest_named: str, confidential: bool
) -> list[_Field]:
    found, wanted, problems = match_columns(source.names, columns, source.first), dict(columns), Problems()
    # A file with no header would have a person's row quoted as its column names.
    names = [name for name in source.names if name] if found or not confidential else []
    for key, column in columns.items():
        if key not in found and (column.required or column.named):
            tried = " or ".join(f"'{name}'" for name in ([column.named] if column.named else [key, *column.aliases]))
            hint = nearest(column.named or key, names[:60]) if names else "No row has any of the wanted column names."
            problems.add(f"{path}: has no column {tried}. {hint}")
    if rest:
        used = {position for positions in found.values() for position in positions}
        for position, name in enumerate(map(plain, source.names)):
            if re.fullmatch(rest_named, name) and position not in used:
                found.setdefault(name, []).append(position)
                wanted.setdefault(name, Column(rest, blanks=True))
    for key, positions in found.items():
        if len(positions) > 1:
            both = " and ".join(f"'{source.names[i]}' (column {i + 1})" for i in positions[:2])
            problems.add(f"{path}: both {both} could be '{key}'. Rename or remove one.")
    if len(found) > MOST_COLUMNS:
        problems.add(f"{path}: has more than the limit of {MOST_COLUMNS:,} columns.")
    if not found and not problems.found:
        problems.add(f"{path}: has none of the columns {', '.join(columns)}.")
    problems.raise_any()
    return [_Field(path, key, source.names[i], i, wanted[key], confidential) for key, (i,) in found.items()]
