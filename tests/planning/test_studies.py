"""The scripts behind the plan's constants and figures."""

import pandas as pd
import pytest

import plans
import typical_survey
from nsumnet.planning import typical
from runs import ROOT, Run

RESULTS = ROOT / "data-raw/results"


def test_the_constants_are_the_fitted_ones():
    for name, value in pd.read_csv(RESULTS / "typical-survey.csv").to_numpy():
        assert getattr(typical, name) == pytest.approx(value, rel=0.05)


@pytest.mark.parametrize(
    "part", [typical_survey.constants, plans.esphs, plans.alarms, plans.halves, plans.bands, plans.report]
)
def test_the_scripts_run_at_a_toy_size(part, tmp_path, needs, esphs_folder, quick):
    needs(typical_survey.SHARED.is_dir(), reason="../shared is not there")
    part(Run(tmp_path, 1, tiny=True, bfloat16=False))
    tables = list(tmp_path.glob("data-raw/results/*.csv"))
    assert tables
    for path in tables:
        assert list(pd.read_csv(path).columns) == list(pd.read_csv(RESULTS / path.name).columns)
