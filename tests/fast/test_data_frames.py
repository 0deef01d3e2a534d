"""Columns of other libraries, and Dask."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import referee

from meterproof import InputError, fast

T = [28.05, None, 29.5]
DECIMALS = [Decimal("28.05"), None, Decimal("29.5")]
COLUMNS = {
    "pandas": lambda: pd.Series(T, index=[7, 8, 9]),
    "pandas nullable": lambda: pd.Series(T, dtype="Float64"),
    "pandas nullable single": lambda: pd.Series(T, dtype="Float32"),
    "pandas objects": lambda: pd.Series([28.05, pd.NA, "29.5"], dtype=object),
    "pandas arrow": lambda: pd.Series(T, dtype="float32[pyarrow]"),
    "polars": lambda: pl.Series(T),
    "polars single": lambda: pl.Series(T, dtype=pl.Float32),
    "polars decimal": lambda: pl.Series(DECIMALS),
    "arrow": lambda: pa.array(T),
    "arrow chunks": lambda: pa.chunked_array([T[:2], T[2:]], pa.float32()),
    "arrow decimal": lambda: pa.array(DECIMALS),
    "masked": lambda: np.ma.array([28.05, 20, 29.5], mask=[0, 1, 0], dtype=np.float32),
}


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_a_missing_value_is_invalid_and_the_others_keep_their_decimals(column):
    wanted = [float(referee.cts(t, "33e-6", decimals=12)) for t in ("28.05", "29.5")]
    found = fast.cts(column(), 33e-6, decimals=12, invalid="nan")
    assert np.array_equal(found, [wanted[0], np.nan, wanted[1]], equal_nan=True)
    with pytest.raises(InputError, match="1 of 3 elements invalid, the first at index 1"):
        fast.cts(column(), 33e-6)


@pytest.mark.parametrize("make", [lambda x: pd.Series(x, dtype="Int64"), pl.Series, pa.array])
def test_a_missing_whole_number_is_not_zero(make):
    assert np.isnan(fast.cts(make([15, None]), 33e-6, invalid="nan")).tolist() == [False, True]


def test_dask_on_a_local_cluster():
    import dask.array as da
    from distributed import Client, LocalCluster

    t = np.arange(-400, 2001) / 20
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster, Client(cluster):
        found = da.map_blocks(fast.cts, da.from_array(t, 500), gamma=33e-6, threads=1, dtype=float).compute()
    assert found.tolist() == [float(referee.cts(repr(x), "33e-6")) for x in t.tolist()]


def test_results_go_into_a_data_frame():
    results = fast.ticket([1000, 2000], 1, 15, 0, 850, "crude")
    assert pd.DataFrame(results).gsv.tolist() == pl.DataFrame(results)["gsv"].to_list() == [1000, 2000]
