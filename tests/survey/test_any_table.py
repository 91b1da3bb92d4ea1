"""Any small table gives finite, ordered estimates, empty rows with a note, or an InputError."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import nsumnet
from nsumnet.errors import InputError
from nsumnet.survey.declaration import sample_of
from nsumnet.survey.reading import read_survey

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=HealthCheck)
KNOWN, HIDDEN, DESIGN = ["a", "b", "c"], ["h", "i"], {"weights": "w", "cluster": "psu", "strata": "stratum"}

odd_cells = st.one_of(
    st.sampled_from([None, 0, 99, 0.5, 1e-8, 999, 1e6, 1e14, "NA", "7", "2,5"]),
    st.sampled_from([-1, "many", "1.000", True, 10**400, pd.NaT, 1j]),
    st.floats(),
    st.text(max_size=3),
)


@st.composite
def tables(draw):
    """A plausible survey with a few odd cells and columns: wholly random tables would all be refused at once."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows = draw(st.sampled_from([80, 150, 40, 12, 3, 2, 1, 0]))
    degree = rng.lognormal(0, draw(st.sampled_from([0.7, 0, 3])), rows)
    columns = {name: rng.poisson(degree * draw(st.sampled_from([2, 0.3, 30, 0.01, 0]))) for name in KNOWN + HIDDEN}
    columns["w"] = rng.lognormal(0, draw(st.sampled_from([0.3, 0, 5])), rows) * draw(
        st.sampled_from([1, 1e-300, 1e290])
    )
    columns["psu"] = rng.integers(draw(st.sampled_from([40, 4, 1])), size=rows)
    columns["stratum"] = rng.integers(draw(st.sampled_from([2, 1, 30])), size=rows)
    frame = pd.DataFrame(columns).astype(object)
    for column, cell in draw(st.lists(st.tuples(st.integers(0, 7), odd_cells), max_size=2)):
        frame.iloc[rng.permutation(rows)[: draw(st.sampled_from([1, 1, rows - 1, rows]))], column] = cell
    population = draw(st.sampled_from([10**6, 10**11, 1000]))
    shares = st.sampled_from([0.01, 0.003, 0.2, 1, 0])
    return frame, {
        "known": {name: max(1, population * draw(shares)) for name in KNOWN[: draw(st.sampled_from([3, 3, 1]))]},
        "hidden": HIDDEN,
        "population": population,
        "top_code": draw(st.sampled_from([None, 30, 1])),
        "missing_codes": draw(st.sampled_from([(), (99, -1, "many")])),
        **{keyword: column for keyword, column in DESIGN.items() if draw(st.booleans())},
    }


@pytest.mark.filterwarnings("error::RuntimeWarning")
@SEEDED
@given(tables())
def test_any_table_gives_estimates_or_a_reason(table):
    frame, declaration = table
    try:
        survey = nsumnet.Survey(frame, **declaration)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
        return
    fit = nsumnet.estimate(survey, replicates=50)
    for row in fit.sizes[["lower", "estimate", "upper"]].to_numpy(float):
        given = row[~np.isnan(row)]
        assert list(given) == sorted(given)
        assert ((given >= 0) & (given <= declaration["population"])).all()
        assert len(given) == 3 or fit.notes
    assert not np.isinf(fit.degree[["lower", "estimate", "upper"]].to_numpy(float)).any()
    assert all(name in str(fit) for name in HIDDEN)


pieces = st.sampled_from(
    [b"a", b"h", b"size", b"1", b"250", b"0", b".", b",", b",", b";", b"\t", b" ", b"\n", b"\n", b'"']
)
contents = st.lists(pieces | st.binary(max_size=2), max_size=25).map(b"".join)


@SEEDED
@given(st.sampled_from([b"a,h\n2,1\n", b""]), contents, st.sampled_from([b"group,size\na,250\n", b""]), contents)
def test_any_text_gives_a_survey_or_a_reason(tmp_path_factory, start, rest, sizes_start, sizes_rest):
    folder = tmp_path_factory.getbasetemp()
    (folder / "any.csv").write_bytes(start + rest)
    (folder / "any_sizes.csv").write_bytes(sizes_start + sizes_rest)
    try:
        survey = read_survey(folder / "any.csv", known=folder / "any_sizes.csv", hidden="h", population=10_000)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert np.isfinite(sample_of(survey).known).all()
