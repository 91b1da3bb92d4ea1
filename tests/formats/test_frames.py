import pandas as pd
import pytest

from nsumnet.tables.frames import as_pandas

COLUMNS = {"count": [1, None, 3], "region": ["North", None, "Côte"], "lists": [[1], [], [2, 3]]}


def check(frame):
    assert list(frame.columns) == list(COLUMNS)
    assert frame["count"].fillna(-1).tolist() == [1, -1, 3]
    assert frame["region"].astype(object).fillna("").tolist() == ["North", "", "Côte"]


@pytest.mark.parametrize("lazy", [False, True])
def test_polars_needs_no_arrow(needs, monkeypatch, lazy):
    needs("polars")
    import polars

    frame = polars.DataFrame(COLUMNS, schema_overrides={"region": polars.Categorical})
    monkeypatch.setattr(polars.DataFrame, "to_pandas", None)
    check(as_pandas(frame.lazy() if lazy else frame))


def test_arrow(needs):
    needs("pyarrow")
    import pyarrow

    check(as_pandas(pyarrow.table(COLUMNS)))
    check(as_pandas(pyarrow.RecordBatch.from_pydict(COLUMNS)))


@pytest.mark.parametrize("value", [pd.DataFrame(COLUMNS), pd.Series([1]), {"nurses": 9250}, "survey.csv"])
def test_anything_else_stays(value):
    assert as_pandas(value) is value
