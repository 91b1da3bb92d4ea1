"""Visibility in `estimate`, in each form that it may be given; and what a result says that its numbers are."""

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import special

import nsumnet
from checks import visibility_coverage
from nsumnet.cli import main
from nsumnet.quantiles.levels import LEVELS
from nsumnet.sizes.factors import Factor, Visibility
from nsumnet.sizes.layout import percentage
from nsumnet.sizes.visibility import stated_visibility
from nsumnet.survey.declaration import redeclared

LIMITS = ["estimate", "lower", "upper"]
SCORES = special.ndtri(LEVELS)
SEEN = "members whom contacts know of and report"


def fitted(survey, visibility):
    return nsumnet.estimate(survey, models="field", visibility={"msm": visibility})


def limits(survey, visibility):
    return fitted(survey, visibility).sizes.loc[1, LIMITS].tolist()


def table(*numbers, **more):
    columns = dict(zip(LIMITS, ([0.9, np.nan, number] for number in numbers), strict=True))
    return pd.DataFrame({"quantity": ["transmission", "popularity", "visibility"], **columns, **more})


@pytest.mark.parametrize(("given", "product"), [(0.4, 0.4), (1.25, 1.25), ({"aware": 0.5, "popular": 0.8}, 0.4)])
def test_a_plain_visibility_divides_every_size(example, given, product):
    plain, fit = (nsumnet.estimate(example, replicates=50, visibility=v) for v in (None, {"MSM": given}))
    factor = np.where(plain.sizes["group"] == "msm", product, 1)
    assert fit.sizes[LIMITS].to_numpy() == pytest.approx(plain.sizes[LIMITS].to_numpy() / factor[:, None])
    assert fit.sizes["visibility"].tolist() == factor.tolist()
    assert any("above 1" in note for note in fit.notes) == (product > 1)
    pd.testing.assert_frame_equal(fit.uncorrected, plain.sizes)


def test_an_uncertain_visibility_gives_the_quantiles_of_the_ratio():
    rng, share, popularity = np.random.default_rng(0), Factor(0.5, (0.2, 0.8)), Factor(1.2, (0.6, 2.4))
    draws = {
        share: special.expit(rng.normal(0, special.logit(0.8) / SCORES[-1], 10**6)),
        popularity: rng.lognormal(np.log(1.2), np.log(2) / SCORES[-1], 10**6),
    }
    for factors in ([share], [popularity], [share, popularity]):
        product, visibility = np.prod([draws[one] for one in factors], axis=0), Visibility(dict(enumerate(factors)))
        expected = np.quantile(rng.lognormal(-5, 0.3, 10**6) / product, LEVELS)
        corrected = visibility.correct(np.exp(-5 + 0.3 * SCORES), LEVELS)
        assert np.delete(corrected, 4) == pytest.approx(np.delete(expected, 4), rel=0.015)
        assert visibility.product.limits == pytest.approx(np.quantile(product, [0.025, 0.975]), rel=0.015)


@pytest.mark.parametrize("model", ["standard", "killworth"])
def test_an_uncertain_visibility_keeps_coverage(model):
    assert visibility_coverage(model, 200) >= 0.93


def test_a_measurement_serves_as_a_result_a_table_a_file_or_a_factor(example, tmp_path):
    measured = SimpleNamespace(table=table(0.4, 0.3, 0.55), notes=["Weighted.", "Warning: one seed."])
    measured.table.to_csv(path := tmp_path / "measured.csv", index=False)
    for given in (measured, measured.table, path, str(path), {"members": measured, "other": 1}):
        assert limits(example, given) == pytest.approx(limits(example, (0.4, 0.3, 0.55)))
    assert "Warning: in measuring the visibility of 'msm', one seed." in fitted(example, measured).notes


def test_limits_of_another_level_are_not_taken_for_95_percent(example):
    at_80, at_95 = (1.5 * np.exp(0.3 * special.ndtri([0.5, tail, 1 - tail])) for tail in (0.1, 0.025))
    given = table(*at_80, level=0.8)
    assert limits(example, given) == pytest.approx(limits(example, at_95))
    assert stated_visibility({"MSM": {"a": given, "b": 2}}, ["msm"]) == {"msm": {"a": pytest.approx(at_95), "b": 2}}


def test_both_figures_are_printed_noted_and_plotted(example):
    fit = fitted(example, {"transmission": (0.54, 0.52, 0.56), "popularity": 0.69})
    before, after = (f"{one.loc[1, 'estimate']:,.0f}" for one in (fit.uncorrected, fit.sizes))
    assert before in fit.to_string() and after in fit.to_string()
    assert any(before in note and "times popularity 0.69" in note for note in fit.notes)
    drawn = [list(line.get_xdata()) for line in fit.plot().axes[0].lines]
    assert fit.uncorrected.loc[1, ["lower", "upper"]].tolist() in drawn


def test_the_result_says_which_numbers_are_only_what_contacts_report(example):
    fit = fitted(redeclared(example, alike="sex_workers"), 1)
    assert fit.groups[["alike", "corrected"]].to_numpy().tolist() == [[True, False], [False, True], [False, False]]
    assert f"For people who inject drugs, these are the {SEEN}" in fit.to_string()
    assert [note.count("'") for note in fit.notes if SEEN in note] == [2]
    assert SEEN not in repr(nsumnet.estimate(example, models="field"))


def test_people_see_labels_and_proportions_and_programs_see_names(example):
    survey = redeclared(example, denominators={"msm": (50_000_000 / 40, "adult men"), "inject_drugs": 5000})
    fit = nsumnet.estimate(survey, models="field")
    proportions = fit.sizes.iloc[:, -3:].to_numpy()
    assert proportions == pytest.approx(fit.sizes[LIMITS].to_numpy() / [[np.nan], [1_250_000], [5000]], nan_ok=True)
    assert fit.sizes["group"].tolist() == list(example.hidden)
    assert all(
        text in fit.to_string() for text in ("men who have sex with men", "1.7% of adult men", "of 5,000 people")
    )
    assert fit.plot().axes[0].get_yticklabels()[0].get_text() == "female sex workers"
    assert any("interval for 'inject_drugs' passes its denominator" in note for note in fit.notes)
    assert list(map(percentage, [0.0004, 0.00000123, 0.1, 1.234])) == ["0.04%", "0.00012%", "10%", "120%"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"msm": 50}, "0.5 for 50%"),
        ({"msm": 0}, "above 0"),
        ({"msm": (0.5, 0.6, 0.7)}, "lower <= value"),
        ({"msm": {"aware": 0.5, "popular": np.nan}}, "factor 'popular' in the visibility of 'msm'"),
        ({"msm": {}}, "factors that multiply"),
        ({"msm": {"estimate": 0.5, "lower": 0.3, "upper": 0.7}}, "factors that multiply"),
        ({"msm": {"transmission": 0.5, "visibility": 0.4}}, "factors that multiply"),
        ({"msm": table(0.1, 0, 0.3)}, "reaches 0"),
        ({"msm": table(0.4, 0.3, 0.5)[:2]}, "one row whose quantity is 'visibility'"),
        ({"msm": "gone.csv"}, "does not exist"),
        ({"nms": 0.5}, "hidden group 'nms'"),
        (0.5, "by hidden group"),
        (table(0.4, 0.3, 0.5), "{'sex_workers': measured}"),
    ],
)
def test_a_bad_visibility_is_explained(example, given, message):
    with pytest.raises(nsumnet.InputError, match=message):
        nsumnet.estimate(example, visibility=given)


def test_the_flag_takes_named_factors_and_a_file_which_it_never_writes_over(example, tmp_path):
    table(0.4, 0.3, 0.55).to_csv(path := tmp_path / "a,b:1.csv", index=False)
    flags = ["estimate", "--example", "--models", "field", "--visibility", f"msm={path}"]
    flags += ["--visibility", "inject_drugs=transmission:0.54:0.52:0.56,popularity:0.69"]
    given = {"msm": (0.4, 0.3, 0.55), "inject_drugs": {"transmission": (0.54, 0.52, 0.56), "popularity": 0.69}}
    printed = pd.read_csv(io.StringIO(CliRunner().invoke(main, [*flags, "--format", "csv"]).stdout))
    expected = nsumnet.estimate(example, models="field", visibility=given).sizes
    assert printed[LIMITS].to_numpy() == pytest.approx(expected[LIMITS].to_numpy())
    assert "is an input" in CliRunner().invoke(main, [*flags, "--output", str(path)]).stderr
    twice = CliRunner().invoke(main, ["estimate", "--example", "--visibility", "msm=a:0.5,a:0.6"])
    assert "each factor named once" in twice.stderr
