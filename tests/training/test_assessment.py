import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.training.assessment import Assessment

PAPER = {"prior": nsumnet.PAPER_PRIOR, "design": nsumnet.PAPER_DESIGN, "surveys": 150}


@pytest.fixture(autouse=True)
def _train_extra(needs):
    needs("joblib", "statsmodels")


def test_the_summary_is_what_the_long_table_says():
    quantiles = [[0, 1, 2], [1, 3, 4], [4, 5, 9], [np.nan] * 3]
    rows = [
        (survey, 100, "x", 0, truth, probability, value)
        for survey, (truth, values) in enumerate(zip([1.5, 2, 3, 4], quantiles, strict=True))
        for probability, value in zip([0.025, 0.5, 0.975], values, strict=True)
    ]
    columns = ["survey", "respondents", "parameter", "group", "truth", "probability", "quantile"]
    assessment = Assessment(pd.DataFrame(rows, columns=columns))
    # Wilson's interval for 2 of 4, from R's prop.test(2, 4, correct = FALSE).
    expected = [0.95, 2.5 / 3, 3.5 / 3, np.corrcoef([1.5, 2, 3], [1, 3, 5])[0, 1], 0.5, 0.150039, 0.849961, 10 / 3]
    assert assessment.summary.iloc[0, 1:].tolist() == pytest.approx(expected, abs=1e-6)
    assert "25.00%" in assessment.notes[0]


def test_another_model_shows_the_cost_of_a_wrong_assumption():
    own, other = (nsumnet.assess("standard", model=model, **PAPER).summary for model in (None, "recall"))
    coverage = [table.query("parameter == 'mu' and level == 0.95")["coverage"].item() for table in (own, other)]
    assert coverage[0] > 0.88 > 0.2 > coverage[1]
    assert own["parameter"].unique().tolist()[-3:] == [f"log_prevalence_{k}" for k in (1, 2, 3)]


def test_both_plots_have_a_panel_for_each_parameter():
    assessment = nsumnet.assess("sbm", **PAPER)
    assert [len(assessment.plot(kind=kind).axes) for kind in ("estimates", "calibration")] == [6, 6]
    with pytest.raises(nsumnet.InputError, match="'estimates' or 'calibration'"):
        assessment.plot(kind="pie")
