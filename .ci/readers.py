"""Checks that each reader finds in a results folder's Parquet files what its CSV files say."""

import csv
import sys
from pathlib import Path

import duckdb
import pandas
import polars


def with_pandas(path):
    frame = pandas.read_parquet(path, dtype_backend="numpy_nullable")
    return list(frame.columns), [[None if pandas.isna(v) else v for v in row] for row in frame.astype(object).values]


def with_polars(path):
    frame = polars.read_parquet(path)
    return frame.columns, frame.rows()


def with_duckdb(path):
    relation = duckdb.read_parquet(str(path))
    return relation.columns, relation.fetchall()


for table in ["runs", "phases", "messages", "series"]:
    path = Path(sys.argv[1], f"{table}.parquet")
    with path.with_suffix(".csv").open(newline="", encoding="utf-8") as file:
        header, *expected = csv.reader(file)
    assert expected, f"{table} is empty"
    for read in [with_pandas, with_polars, with_duckdb]:
        columns, rows = read(path)
        assert columns == header, (read.__name__, columns)
        for row, texts in zip(rows, expected, strict=True):
            for column, value, text in zip(header, row, texts, strict=True):
                assert value == (type(value)(text) if value is not None and text else text or None), (
                    read.__name__,
                    column,
                    value,
                    text,
                )
    print(f"{table}: pandas, polars and DuckDB read the same {len(expected)} rows")
