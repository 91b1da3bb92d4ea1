import numpy as np
import pandas as pd
import pytest

import nsumnet
import outside_estimates
from nsumnet import combine
from nsumnet.survey.declaration import redeclared


def sources(group, *estimates, **more):
    names = [f"source {at}" for at in range(len(estimates))]
    return pd.DataFrame({"group": group, "source": names, "estimate": estimates, **more})


def warnings_of(result):
    return " ".join(note for note in result.notes if note.startswith("Warning: "))


@pytest.fixture(scope="module")
def survey(example):
    return redeclared(example, alike=False, labels={example.hidden[0]: "the first group"})


@pytest.fixture(scope="module")
def fit(survey):
    return nsumnet.estimate(survey, models="field")


def test_the_columns():
    result = combine(sources("a", 900, 1200))
    assert list(result.table) == ["group", "estimate", "lower", "upper", "sources", "floor", "implied_visibility"]
    assert list(result.sources) == ["group", "source", "estimate", "lower", "upper", "weight", "conflicts"]
    assert result.table["estimate"].item() == pytest.approx((900 * 1200) ** 0.5, rel=1e-4)
    assert not warnings_of(result)


def test_simulated_sources_are_calibrated_and_neither_order_nor_company_matters():
    table, truth = outside_estimates.simulated_sources(np.random.default_rng(1), 400, 3, floors=True)
    result = combine(table, level=0.8)
    assert truth[(result.table["lower"] < truth) & (truth < result.table["upper"])].size / 400 == pytest.approx(
        0.8, abs=0.06
    )
    assert (result.table["lower"] >= result.table["floor"]).all()
    assert (result.quantiles["size"] >= result.quantiles["floor"]).all()
    assert result.sources.groupby("group")["weight"].sum().to_numpy() == pytest.approx(1)
    shuffled = combine(table[:60].sample(frac=1, random_state=0), level=0.8, seed=5)
    pd.testing.assert_frame_equal(shuffled.table, result.table[:20], check_exact=True)
    pd.testing.assert_frame_equal(shuffled.sources, result.sources[:60], check_exact=True)


def test_agreement_narrows_and_only_the_outlier_conflicts():
    near, far = combine(sources("a", 900, 1000, 1100, 950)), combine(sources("a", 900, 1000, 1100, 40_000))
    width = [(result.table["upper"] / result.table["lower"]).item() for result in (near, far)]
    assert width[0] * 3 < width[1]
    assert not near.sources["conflicts"].any()
    assert far.sources["conflicts"].tolist() == [False, False, False, True]
    assert "conflicts with 'source 3'" in warnings_of(far)


def test_floors():
    floor = pd.DataFrame({"group": ["a", "a", "b"], "source": "clients", "floor": [9000, 50, 70]})
    result = combine(pd.concat([sources("a", 400, 500), floor]))
    assert result.table["floor"].tolist() == [9000, 70]
    assert result.table["sources"].tolist() == [2, 0]
    assert result.table["lower"][0] >= 9000
    assert result.table.loc[1, ["estimate", "lower", "upper"]].isna().all()
    assert "9,000, from 'clients' for 'a' in row 3, is above every" in warnings_of(result)
    assert combine(sources("a", 400, floor=90_000)).sources["conflicts"].item()
    only = combine(floor.assign(estimate=None))
    assert only.sources.empty
    assert "9,000" in repr(only)
    assert len(only.plot().axes) == 2


def test_an_uncorrected_survey_stands_beside_and_moves_nothing(survey, fit):
    group = survey.hidden[0]
    alone, beside = combine(sources(group, 9000, 20_000)), combine(sources("The first group", 9000, 20_000), fit)
    pd.testing.assert_frame_equal(alone.table.iloc[:, :-1], beside.table.iloc[:, :-1], check_exact=True)
    assert beside.table["implied_visibility"].item() == fit.sizes["estimate"][0] / alone.table["estimate"].item()
    assert beside.sources["weight"].tolist() == pytest.approx([0.5, 0.5, 0])
    assert "the first group" in beside.to_string()


@pytest.mark.parametrize(("alike", "visibility"), [(True, None), (False, 0.5), (False, 1)])
def test_a_corrected_survey_joins_with_no_further_error(survey, alike, visibility):
    group = survey.hidden[0]
    given = visibility and {group: visibility}
    fit = nsumnet.estimate(redeclared(survey, alike=alike), models="field", visibility=given)
    by_hand = fit.sizes[:1][["group", "estimate", "lower", "upper"]].assign(source="survey", method_error=0)
    result = combine(sources(group, 9000), fit)
    pd.testing.assert_frame_equal(result.table, combine(pd.concat([sources(group, 9000), by_hand])).table)
    plain = {"sizes": fit.sizes, "quantiles": fit.quantiles, "groups": fit.groups}
    pd.testing.assert_frame_equal(combine(sources(group, 9000), plain).table, result.table)


def test_a_survey_without_ties_or_without_field(survey):
    group = survey.hidden[0]
    silent = nsumnet.Survey(
        survey.data.assign(**{group: 0}), known=survey.known, hidden=group, population=survey.population, alike=True
    )
    result = combine(sources(group, 9000), nsumnet.estimate(silent, models="field"))
    assert result.table["sources"].item() == len(result.sources) == 1
    with pytest.raises(nsumnet.InputError, match="no estimate by field"):
        combine(sources(group, 9000), nsumnet.estimate(survey, models="standard"))
    with pytest.raises(nsumnet.InputError, match="a result of estimate"):
        combine(sources(group, 9000), survey)


def test_near_names_and_repeats_are_warned_of(survey, fit):
    group = survey.hidden[0]
    result = combine(pd.concat([sources("zebras", 5000), sources(group[:-1], 9000)]), fit)
    assert f"'{group[:-1]}' in row 2 is taken for a group of its own. Did you mean '{group}'?" in warnings_of(result)
    assert "zebras" not in warnings_of(result)
    assert "Did you mean" in warnings_of(combine(pd.concat([sources("sex worker", 50), sources("sex_workers", 90)])))
    assert "same estimate" in warnings_of(combine(pd.concat([sources("a", 50)] * 2)))


def test_the_plot_has_the_floor_and_every_source():
    (axes,) = combine(sources("$a_$", 900, 1200, floor=[300, None])).plot().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["source 0", "source 1", "Consensus"]
    assert any(list(line.get_xdata()) == [300, 300] for line in axes.lines)


def test_the_areas_add_up_to_the_consensus(survey):
    result = combine(sources("The first group", 6000, floor=5500))
    populations = dict.fromkeys(survey.data["region"], survey.population / 4)
    table = nsumnet.break_down(survey, "region", populations=populations, totals=result).table
    shared = table["estimate"][table["group"] == survey.hidden[0]].sum()
    assert shared == pytest.approx(result.table["estimate"].item())
