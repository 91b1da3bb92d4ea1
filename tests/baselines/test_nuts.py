import numpy as np
import pytest

import nsumnet
from calibration import exact_posterior


def test_nuts_finds_the_closed_form_posterior_and_reports_on_itself(needs):
    needs("pymc", "nutpie")
    design = nsumnet.Design(respondents=60, known=[0.02, 0.01], hidden=1)
    simulated, _ = nsumnet.simulate("standard", prior={"mu": 5.5, "sigma": 0.7, "prevalence": 0.004}, design=design)
    frame = simulated.data.assign(weight=np.linspace(1, 3, 60))
    survey = nsumnet.Survey(frame, known=simulated.known, hidden="hidden_1", population=1e7, weights="weight")
    fit = nsumnet.estimate(survey, models="nuts")

    exact, sd = exact_posterior(frame["hidden_1"].sum(), frame[["known_1", "known_2"]].to_numpy().sum(), 0.03)
    ours = np.log(fit.sizes.loc[0, ["prevalence_lower", "prevalence", "prevalence_upper"]].astype(float))
    assert ours.tolist() == pytest.approx(exact.tolist(), abs=0.25 * sd)
    assert fit.degree.set_index("parameter").loc[["mu", "sigma"], "estimate"].tolist() == pytest.approx(
        [5.5, 0.7], abs=0.25
    )
    said = " ".join(fit.notes)
    assert all(
        words in said for words in ("R-hat", "effective sample size", "divergences", "Warning: nuts ignores weights")
    )
