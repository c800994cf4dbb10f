"""Whether two builds of one study gave the same results."""

import pandas as pd

import regcea

# When and how fast a job ran, and the bytes of files whose rows come in no fixed order.
_OF_THE_RUN = {"run": ["run"], "jobs": ["started", "seconds"], "job_files": ["sha256"]}


def differing_tables(study, other, rtol=0):
    """How each table differs, by name. DuckDB's sums vary in their last digits with the number of threads."""
    one, two = regcea.load(study), regcea.load(other)
    found = dict.fromkeys(set(one.tables) ^ set(two.tables), "only one study has it")
    for name in set(one.tables) & set(two.tables):
        try:
            pd.testing.assert_frame_equal(_in_order(one, name), _in_order(two, name), rtol=rtol, atol=0)
        except AssertionError as difference:
            found[name] = str(difference)[:500]
    return found


def _in_order(results, name):
    table = results.table(name).drop(columns=_OF_THE_RUN.get(name, []))
    floats_last = sorted(table.columns, key=lambda column: table[column].dtype.kind == "f")
    return table.sort_values(floats_last, ignore_index=True)
