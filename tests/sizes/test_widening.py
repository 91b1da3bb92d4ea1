"""The widening of `field`, where the known groups cannot vouch for a hidden one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nsumnet
import track_record
from nsumnet.quantiles.levels import LEVELS
from nsumnet.sizes.widening import RECORD_SD, doubt, widen

LIMITS = ["estimate", "lower", "upper"]


def declared(survey, frame=None, **changes):
    names = ("known", "hidden", "population", "weights", "cluster", "strata")
    keywords = {name: getattr(survey, name) for name in names}
    return nsumnet.Survey(survey.data if frame is None else frame, **keywords | changes)


def warnings_of(fit):
    return [note for note in fit.notes if note.startswith("Warning: ")]


def lognormal(median, factor):
    return stats.lognorm(np.log(factor) / stats.norm.ppf(0.975), scale=median).ppf(LEVELS)


@pytest.fixture(scope="module")
def cases():
    return track_record.record_cases()


def test_the_constant_is_the_one_that_the_track_record_gives(cases):
    assert round(track_record.record_sd(cases), 2) == RECORD_SD


def test_the_rule_holds_on_surveys_left_out_of_its_fitting(cases):
    before, after = track_record.scores(cases), track_record.scores(track_record.left_out(cases))
    assert (before["cases"], round(before["coverage_95"] * 118)) == (118, 98)
    assert after["coverage_95"] >= 0.93
    assert after["interval_score"] <= 5.3
    assert [after[f"coverage_{level}"] for level in (50, 80, 90)] == pytest.approx([0.5, 0.8, 0.9], abs=0.08)


def test_the_rule_holds_through_estimate_on_the_rows_of_esphs(esphs):
    assert track_record.scores(track_record.esphs_cases(esphs, alike=False))["coverage_95"] >= 0.88


@pytest.mark.parametrize(
    ("factor", "known", "reason"),
    [
        (4.1, [1, 2, 20, 30], ""),
        (3.9, [1, 2, 20, 30], "your known groups agree more closely than unlike groups do, as first names would"),
        (5, [1, 20, 30], "only one known group is as small"),
        (5, [1, 2, 3], "no known group is as large"),
    ],
)
def test_the_known_groups_vouch_when_they_vary_and_lie_on_both_sides(factor, known, reason):
    found = doubt(lognormal(10, factor), np.array(known))
    assert (bool(found), "".join(found.reasons)) == (bool(reason), reason)


def test_a_side_cut_by_the_prior_is_no_sign_that_the_known_groups_agree():
    cut, known = lognormal(0.3, 6).clip(max=0.9), np.array([0.01, 0.1, 0.4, 0.5])
    assert doubt(cut, known).too_close
    assert not doubt(cut, known, at_bound=True)


def test_each_quantile_is_the_farther_of_its_own_and_the_records():
    record = stats.lognorm(RECORD_SD, scale=10).ppf(LEVELS)
    assert widen(lognormal(10, 2), LEVELS) == pytest.approx(record)
    lopsided = np.concatenate([lognormal(10, 50)[:4], lognormal(10, 2)[4:]])
    assert widen(lopsided, LEVELS) == pytest.approx(np.concatenate([lopsided[:4], record[4:]]))


@pytest.mark.parametrize("seed", range(12))
def test_no_estimate_moves_no_interval_narrows_and_no_other_model_changes(seed):
    alike, _ = nsumnet.simulate("field", design=nsumnet.Design(respondents=(50, 500)), seed=seed)
    before, after = (nsumnet.estimate(one, replicates=20) for one in (alike, declared(alike)))
    old, new = (fit.quantiles["size"].to_numpy().reshape(-1, len(LEVELS)) for fit in (before, after))
    assert not before.sizes["widened"].any()
    assert after.sizes["widened"].tolist() == (abs(new - old) > 0).any(axis=1).tolist()
    assert set(after.sizes.loc[after.sizes["widened"], "model"]) <= {"field"}
    np.testing.assert_array_equal(new[:, 4], old[:, 4])
    assert not (new[:, :4] > old[:, :4]).any()
    assert not (new[:, 5:] < old[:, 5:]).any()
    assert not (np.diff(new) < 0).any()
    assert not (new > alike.population).any()


def test_on_esphs_the_two_rare_groups_are_widened_and_marked(esphs):
    fit = nsumnet.estimate(esphs, models="field")
    assert fit.sizes["widened"].tolist() == [False, True, True, False]
    assert fit.sizes.loc[1, ["lower", "upper"]].tolist() == pytest.approx([130, 9800], rel=0.05)
    assert [line.split("  ")[0] for line in fit.to_string().splitlines() if "widened" in line] == [
        "men who have sex with men",
        "people who inject drugs",
    ]
    assert [text.get_text() for text in fit.plot().axes[0].texts] == ["widened"] * 2
    (warning,) = warnings_of(fit)
    assert "'msm': only one known group is as small" in warning
    assert "'idu': no known group is as small" in warning
    assert "under about 380 people" in fit.notes[-1]
    assert len(repr(fit).splitlines()) < 30 and max(map(len, fit.notes)) <= 210


def test_visibility_applies_after_widening(example):
    plain, halved = (
        nsumnet.estimate(declared(example), models="field", visibility=given).sizes for given in (None, {"msm": 0.5})
    )
    assert halved["widened"].all()
    assert halved.loc[1, LIMITS].tolist() == pytest.approx((plain.loc[1, LIMITS] * 2).tolist())


def test_a_widened_interval_stops_at_the_population(example):
    common = declared(example, example.data.assign(msm=example.data[list(example.known)].sum(axis=1) * 3))
    fit = nsumnet.estimate(common, models="field")
    assert fit.sizes.loc[1, ["upper", "status"]].tolist() == [example.population, "at_bound"]
    assert any("'msm' is capped at the population" in note for note in fit.notes)


def test_alike_keeps_the_named_groups_as_they_are_and_states_the_assumption(example):
    survey = declared(example, alike="MSM")
    fit = nsumnet.estimate(survey, models="field")
    assert (survey.alike, example.alike) == (("msm",), True)
    assert fit.sizes["widened"].tolist() == [True, False, True]
    pd.testing.assert_series_equal(
        fit.sizes.loc[1, LIMITS], nsumnet.estimate(example, models="field").sizes.loc[1, LIMITS]
    )
    assert any("assumes that 'msm' is reported like the known groups" in note for note in fit.notes)
    assert "'msm'" not in warnings_of(fit)[0]


@pytest.mark.parametrize(
    ("alike", "message"), [("nsm", "Did you mean 'msm'"), (1, "True, False"), ({"msm": False}, "True, False")]
)
def test_a_bad_alike_is_explained(example, alike, message):
    with pytest.raises(nsumnet.InputError, match=message):
        declared(example, alike=alike)


def test_a_saved_field_network_is_warned_about_but_keeps_its_numbers(example, tmp_path):
    shipped, path = nsumnet.load_estimator("field"), tmp_path / "mine.safetensors"
    replace(shipped, name="mine").save(path)
    fit = nsumnet.estimate(declared(example), models=path)
    assert fit.sizes[[*LIMITS, "widened"]].equals(nsumnet.estimate(example, models=path).sizes[[*LIMITS, "widened"]])
    assert "cannot vouch" in warnings_of(fit)[0]
    assert "are not widened" in warnings_of(fit)[0]
    assert nsumnet.estimate(declared(example), models=shipped).sizes["widened"].all()
