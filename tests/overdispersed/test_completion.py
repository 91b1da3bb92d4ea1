import numpy as np
import pandas as pd
import pytest

import nsumnet
from degree_study import BANDABLE_PRIOR, at_midpoints, in_bands, sizes_covered, with_data, with_gaps
from nsumnet.errors import NotApplicableError
from nsumnet.overdispersed import completion
from nsumnet.overdispersed.completion import completions
from nsumnet.survey.declaration import redeclared, sample_of

DESIGN = nsumnet.Design(respondents=250, known=[0.004, 0.008, 0.012, 0.02, 0.006], hidden=2)
PRIOR = BANDABLE_PRIOR | {"mu": 5.2, "sigma": 0.7, "prevalence": 0.008}


@pytest.fixture(scope="module")
def survey():
    return nsumnet.simulate("standard", prior=PRIOR, design=DESIGN, seed=1)[0]


def counts_of(sample):
    return np.concatenate([sample.known, sample.hidden])


def test_an_exact_sample_is_its_own_completion(survey):
    assert completions(sample_of(survey), 0) == [sample_of(survey)]


def test_completions_agree_with_every_answer_and_repeat_with_the_seed(survey):
    frame = with_gaps(in_bands(survey)).data
    frame.loc[:9, "hidden_1"] = np.nan
    sample = sample_of(with_data(survey, frame, bands=in_bands(survey).bands, incomplete="keep", top_code=30))
    drawn = np.array([counts_of(one) for one in completions(sample, 0)])
    missing = np.isnan(sample.ranges.lower)
    assert (np.isnan(drawn) == missing).all()
    assert ((drawn >= sample.ranges.lower) & (drawn <= sample.ranges.upper) & (drawn % 1 == 0) | missing).all()
    assert np.nanmax(drawn) == 30
    np.testing.assert_array_equal(counts_of(completions(sample, 0)[3]), drawn[3])
    assert (counts_of(completions(sample, 1)[3]) > drawn[3]).any()


def test_gaps_follow_the_respondents_other_answers(survey):
    sample, true = sample_of(with_gaps(survey)), sample_of(survey).known
    gaps = np.isinf(sample.ranges.upper[:5])
    drawn = np.mean([one.known[gaps] for one in completions(sample, 0)], axis=0)
    assert drawn.mean() == pytest.approx(true[gaps].mean(), rel=0.1)
    assert np.corrcoef(drawn, true[gaps])[0, 1] > 0.7


def test_a_domain_is_completed_from_its_own_respondents(survey):
    sample = sample_of(in_bands(survey))
    inside = np.arange(250) < 100
    domain, alone = completions(sample.within(inside), 0)[0], completions(sample.take(np.flatnonzero(inside)), 0)[0]
    assert (domain.known[:, inside] == alone.known).mean() > 0.9


def test_all_methods_share_one_set_of_completions_and_show_what_bands_lose(survey, monkeypatch):
    fits, maximise = [], completion.maximise
    monkeypatch.setattr(completion, "maximise", lambda *given: fits.append(1) or maximise(*given))
    models = ["standard", "killworth", "pimle"]
    exact, banded = (nsumnet.estimate(one, models=models, replicates=200) for one in (survey, in_bands(survey)))
    assert len(fits) == 1
    assert (banded.sizes.eval("upper / lower") > exact.sizes.eval("upper / lower")).all()
    assert (banded.sizes["lower"] < exact.sizes["estimate"]).all()
    assert (exact.sizes["estimate"] < banded.sizes["upper"]).all()
    assert any("drawn 20 times for standard, killworth, pimle" in note for note in banded.notes)


def test_field_covers_with_bands_and_with_gaps():
    design = nsumnet.Design(respondents=150, known=DESIGN.known, hidden=4)
    sizes = pd.concat(sizes_covered("field", seed, BANDABLE_PRIOR, design, ["bands", "gaps"]) for seed in range(8))
    assert (sizes.groupby("answers")["covered"].mean() > 0.85).all()


def test_answers_mostly_in_the_top_band_get_a_warning(survey):
    crowded = with_data(survey, survey.data.assign(hidden_2=survey.data["known_4"] * 6))
    fit = nsumnet.estimate(in_bands(crowded), models="killworth", replicates=50)
    assert fit.sizes["status"].tolist() == ["ok", "at_bound"]
    assert any(note.startswith("Warning: most answers for 'hidden_2' lie in the top band") for note in fit.notes)


def test_yes_or_no_answers_are_refused(survey):
    answers = with_data(survey, survey.data.clip(upper=1), bands={0: (0, 0), 1: (1, None)})
    with pytest.raises(NotApplicableError, match="cannot tell a small degree"):
        nsumnet.estimate(answers)


def test_back_estimation_does_not_see_the_size_of_the_group_that_it_hides(survey):
    banded = with_data(survey, with_gaps(in_bands(survey)).data, bands=in_bands(survey).bands, incomplete="keep")
    wrong = redeclared(banded, known=banded.known | {"known_2": 900_000})
    first, second = (nsumnet.back_estimate(one, models="standard").table.set_index("group") for one in (banded, wrong))
    limits = ["estimate", "lower", "upper"]
    assert first.loc["known_2", limits].tolist() == second.loc["known_2", limits].tolist()
    assert first["covered"].sum() >= 4


@pytest.mark.parametrize("coarsened", [in_bands, with_gaps])
def test_the_fit_check_blames_no_model_for_bands_or_gaps_and_still_sees_misfit(survey, coarsened):
    rng, frame = np.random.default_rng(0), survey.data
    uneven = with_data(survey, frame * 3 * (rng.random(frame.shape) < 1 / 3))
    verdicts = [nsumnet.check_fit(coarsened(one), models="standard").summary["rejected"][0] for one in (survey, uneven)]
    assert verdicts == [False, True]


def test_the_comparison_reads_bands(survey):
    result = nsumnet.compare_models(in_bands(survey), models=["standard", "sbm"])
    assert result.table["probability"].sum() == pytest.approx(1)
    assert result.table["probability"][0] > 0.5


def test_on_esphs_bands_come_closer_than_midpoints(esphs):
    exact, banded, midpoints = (
        nsumnet.estimate(one, models="killworth", replicates=2) for one in (esphs, in_bands(esphs), at_midpoints(esphs))
    )
    ours, theirs = (
        np.abs(np.log(one.sizes["estimate"] / exact.sizes["estimate"])).mean() for one in (banded, midpoints)
    )
    assert ours < theirs
    assert banded.degree["estimate"][0] == pytest.approx(exact.degree["estimate"][0], rel=0.1)
