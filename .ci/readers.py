"""Checks that each reader finds in a results folder's Parquet files what its CSV files say."""

import csv
import sys
from pathlib import Path

import duckdb
import fastparquet
import pandas
import polars


def contents(frame):
    return list(frame.columns), [[None if pandas.isna(v) else v for v in row] for row in frame.astype(object).values]


def with_pyarrow(path):
    return contents(pandas.read_parquet(path, engine="pyarrow", dtype_backend="numpy_nullable"))


def with_fastparquet(path):
    frame = fastparquet.ParquetFile(str(path)).to_pandas()
    assert frame["run_id"].dtype == "int64", "a column without nulls must stay one of integers"
    return contents(frame)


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
    for column in {"run_id", "seed"} & set(header):
        keys = [row[header.index(column)] for row in expected]
        assert all(f"{float(key):.15g}" == key for key in keys), f"{column} does not survive 15 digits"
    for read in [with_pyarrow, with_fastparquet, with_polars, with_duckdb]:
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
    print(f"{table}: pyarrow, fastparquet, polars and DuckDB read the same {len(expected)} rows")
