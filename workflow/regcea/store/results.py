"""A finished run, read back from its database."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import pandas as pd

from regcea.config.analysis import FromEvidence
from regcea.config.checks import case_faults
from regcea.config.definition import Definition
from regcea.config.plan import BASE
from regcea.config.study import Config, Study
from regcea.errors import ConfigError, RegceaError, nearest
from regcea.files.sql import connect, identifier, literal
from regcea.store.manifest import DATABASE, RESULTS, RUNS, read_manifest
from regcea.store.schema import FORMAT_VERSION

if TYPE_CHECKING:
    from regcea.analyse.evaluator import Evaluator


def load(path: str | Path = ".") -> "Results":
    """The results in a study folder, a results folder, a kept run's folder or a database file."""
    path = Path(path)
    for file in (path, path / DATABASE, path / RESULTS / DATABASE):
        if file.is_file():
            return Results(file)
    raise RegceaError(f"There are no results in {path.resolve()}. Run `snakemake --cores 8` first.")


class Results:
    """The tables of one run as pandas frames, and what-ifs on its inputs.

    It holds no lock on the file, and goes on showing its own run after a newer one is published.
    """

    def __init__(self, file: Path) -> None:
        manifest = read_manifest(file.parent) if file.name == DATABASE else None
        # The kept copy stands in while another program has the database locked, or once it has been replaced.
        self._files = [file.resolve()]
        if manifest:
            self._files.append(file.resolve().parent / RUNS.name / manifest.run / DATABASE)
        self._run: str | None = None
        about = query(self, "FROM run").iloc[0]
        if about["format_version"] > FORMAT_VERSION:
            raise RegceaError(f"{file} was written by regcea {about['regcea_version']}. Upgrade regcea to read it.")
        self._run, self._about = about["run"], about

    def __repr__(self) -> str:
        return f"<Results of run {self.run}{', on synthetic data' if self._about['synthetic'] else ''}>"

    @property
    def run(self) -> str:
        """The run's name."""
        return str(self._run)

    @cached_property
    def tables(self) -> list[str]:
        """The names of the tables."""
        found = query(self, "SELECT table_name FROM duckdb_tables() WHERE database_name = 'store' ORDER BY 1")
        return list(found["table_name"])

    def table(self, name: str, /, **values: object) -> pd.DataFrame:
        """A table, or its rows with the given values: `results.table("cea", scenario="base")`."""
        if name not in self.tables:
            raise RegceaError(f"There is no table '{name}'. {nearest(name, self.tables)}")
        columns = query(self, f"DESCRIBE {identifier(name)}").set_index("column_name")["column_type"] if values else {}
        conditions = ["true"]
        for column in values:
            if column not in columns:
                raise RegceaError(f"Table '{name}' has no column '{column}'. {nearest(column, columns.keys())}")
            conditions.append(f"{identifier(column)} = TRY_CAST(? AS {columns[column]})")
        return query(self, f"FROM {identifier(name)} WHERE {' AND '.join(conditions)}", list(values.values()))

    def what_if(self, analysis: str, input_set: str, population: str, /, **changes: Any) -> pd.DataFrame:
        """The rows of `cea` for a scenario given here as it would be in the config. Nothing is written."""
        from regcea.analyse.results import case_rows

        analyses = study_of(self).config.analyses
        _known("analysis", analysis, list(analyses))
        _known("input set", input_set, analyses[analysis].input_sets)
        _known("population", population, list(analyses[analysis].populations))
        evaluator = evaluator_of(self, analysis, input_set)
        case = evaluator.plan.case(population)
        if isinstance(changes.get("therapies"), dict):
            for therapy in changes["therapies"]:
                _known("therapy", therapy, list(case.therapies))
        case = evaluator.plan.changed(case, changes, "what_if")
        if faults := list(case_faults(case, evaluator.plan.definition, "what_if")):
            raise ConfigError(*faults)
        keys = {"analysis": analysis, "input_set": input_set, "population": population, "scenario": "what_if"}
        rows = evaluator.table([keys | row for table, row in case_rows(evaluator, case) if table == "cea"])
        return rows[self.table("cea").columns].astype({"icer": float})


def _known(kind: str, name: str, names: list[str]) -> None:
    if name not in names:
        raise ConfigError(f"There is no {kind} '{name}' here. {nearest(name, names)}")


def query(results: Results, sql: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
    reason = "it has been replaced by a newer run"
    for file in filter(Path.is_file, results._files):
        with connect(memory_mb=1000, spill=None) as db:
            try:
                db.execute(f"ATTACH {literal(str(file))} AS store (TYPE duckdb, READ_ONLY); USE store")
                run = db.execute("SELECT run FROM run").fetchall()
            except duckdb.Error as error:
                reason = str(error).splitlines()[0]
                continue
            if run and results._run in (None, run[0][0]):
                return db.execute(sql, parameters).df()
    raise RegceaError(f"{results._files[0]} cannot be read as regcea's results: {reason}")


def study_of(results: Results) -> Study:
    """The config and definitions as they were for the run."""
    definitions = json.loads(results._about["definitions"])
    return Study(
        Config.model_validate_json(results._about["config"]),
        {name: Definition.model_validate(given) for name, given in definitions.items()},
        tuple(map(Path, json.loads(results._about["config_files"]))),
    )


def evaluator_of(results: Results, analysis: str, input_set: str) -> "Evaluator":
    from regcea.analyse.evaluator import Evaluator
    from regcea.analyse.inputs import Inputs

    plan = study_of(results).plan(analysis)
    base = results.table("cea", analysis=analysis, input_set=input_set, scenario=BASE).iloc[0]
    if isinstance(plan.analysis.willingness_to_pay, FromEvidence):
        plan = plan.valued_at(float(base["willingness_to_pay"]))
    inputs = Inputs(*(results.table(name, input_set=input_set) for name in Inputs._fields))
    return Evaluator(plan, inputs, synthetic_value_of_qaly=bool(base["synthetic"]))
