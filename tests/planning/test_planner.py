import io
import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main
from nsumnet.errors import InputError
from nsumnet.output.progress import reporting_to
from nsumnet.planning.by_size import Plan
from nsumnet.planning.forecast import power_of
from nsumnet.planning.planner import plan
from nsumnet.quantiles.curve import normal_scores

COLUMNS = ["group", "respondents", "ties", "size_factor", "ratio_factor", "power", "textbook_factor"]
GUESS = {"prevalence": 0.003, "degree": 200}


def noted(result, words):
    return [note for note in result.notes if words in note]


def test_a_plan_from_a_pilot(frame, declare, quick):
    survey = declare(frame, hidden=["x", "y", "z"], labels={"x": "the $x$ people"})
    result = plan(survey, (3000, 100, 600))
    table, x = result.table, result.table.query("group == 'x'")
    assert list(table.columns) == COLUMNS
    assert x["respondents"].tolist() == [100, 600, 3000]
    assert x["ties"].iloc[1] == pytest.approx(frame["x"].sum())
    assert x["power"].iloc[0] < x["power"].iloc[-1] == 1
    assert (np.diff(x["ratio_factor"]) < 0).all()
    assert x["size_factor"].iloc[1] == pytest.approx(8.8, abs=0.05)  # widened, since the known groups agree
    assert table.query("group == 'z'")[COLUMNS[3:]].isna().all(axis=None)
    assert "'z'" in noted(result, "has no ties")[0]
    assert "'y'" in noted(result, "under 10")[0]
    assert "3,000" in noted(result, "far beyond")[0]
    assert not noted(result, "has only")
    assert "z: nothing can be foretold" in result.to_string()
    figure = result.plot()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["the $x$ people", "y", "z"]
    assert figure.axes[2].lines[0].get_ydata().tolist() == x["power"].tolist()


def test_without_a_change_the_power_is_low_even_where_one_answer_dominates(frame, declare):
    frame["y"] = (frame.index % 15 == 0) + 80.0 * (frame.index == 0)
    result = plan(declare(frame, hidden=["x", "y"]), 700, change=1)
    assert (result.table["power"] <= 0.05).all()
    assert "dominate 'y', so" in noted(result, "miss the true change")[0]
    assert "with no change" in result.to_string()


def test_power_is_the_plain_share_where_intervals_hold_their_level():
    estimates = math.log(0.5) + 0.25 * normal_scores((np.arange(1000) + 0.5) / 1000)[:, None]
    wide, narrow = (power_of(np.stack([estimates - h, estimates + h], axis=-1), 0.5, 0.95) for h in (0.6, 0.1))
    assert wide == pytest.approx(NormalDist().cdf((math.log(2) - 0.6) / 0.25), abs=0.002)
    assert narrow == pytest.approx(NormalDist().cdf(math.log(2) / 0.25 - 1.96), abs=0.005)


def test_a_rise_is_seen_too(frame, declare, quick):
    assert plan(declare(frame), 600, change=3).table["power"].tolist() == [1]


def test_a_plan_without_a_pilot(quick):
    simple = plan(prevalence={"a": 0.01, "b": 0.0005}, degree=200, respondents=1000).table
    assert simple["ties"].tolist() == pytest.approx([2000, 100])
    assert simple["textbook_factor"].tolist() == pytest.approx(np.exp(1.96 * np.sqrt([0.99 / 2000, 0.01])), rel=1e-3)
    assert simple["textbook_factor"][0] < simple["ratio_factor"][0] < simple["ratio_factor"][1]
    assert simple["size_factor"].tolist() == pytest.approx([8.8, 8.8], abs=0.05)  # the track record
    clustered = plan(prevalence=0.01, degree=200, cluster_size=50, respondents=1000).table
    assert math.log(clustered["ratio_factor"][0]) > 1.3 * math.log(simple["ratio_factor"][0])


def test_widths_never_grow_and_a_seed_repeats_them(frame, declare, quick):
    survey = declare(frame, alike=True)
    first, again, other = (plan(survey, (200, 210, 220, 230), seed=seed).table for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)
    assert (first[["size_factor", "ratio_factor"]].diff()[1:] <= 0).all(axis=None)
    assert (first["size_factor"] < 4).all()  # alike, so not widened


def test_a_size_that_escapes_the_widening_by_being_small_is_noted(frame, declare, quick, monkeypatch):
    def narrower_when_small(sample, *_):
        return np.array([[0, len(sample.total) / 100]])

    monkeypatch.setattr("nsumnet.planning.forecast.size_limits", narrower_when_small)
    result = plan(declare(frame), (200, 400))
    assert result.table["size_factor"].tolist() == pytest.approx([math.exp(2)] * 2)
    assert "'x' (2.7)" in noted(result, "narrower size")[0]


def test_few_clusters_are_noted_and_too_few_give_no_number(frame, declare, quick):
    result = plan(declare(frame.assign(village=frame["village"] // 6)), (200, 1200))
    assert noted(result, "only 10 clusters")
    assert result.table["ratio_factor"].isna().tolist() == [True, False]
    assert "degrees of freedom" in noted(result, "200 respondents would give no comparison")[0]


def test_bands_and_gaps_widen_a_comparison(frame, declare, quick):
    columns = frame.filter(regex="known|^x").columns
    banded = frame.assign(**{name: np.digitize(frame[name], [1, 2, 6, 11]).astype(float) for name in columns})
    banded.loc[::13, "x"] = np.nan
    result = plan(declare(banded, bands="0=0,1=1,2=2-5,3=6-10,4=11+"), 600)
    exact = plan(declare(frame), 600).table
    assert 1 < math.log(result.table["ratio_factor"][0]) / math.log(exact["ratio_factor"][0]) < 2.5
    assert noted(result, "bands and gaps")


def test_replicate_weights_plan_as_their_clusters_do(frame, declare, quick):
    jackknife = {f"r{c}": frame["w"] * (frame["village"] != c) * 60 / 59 for c in range(60)}
    keywords = {"cluster": None, "strata": None, "replicate_weights": list(jackknife), "replicate_scale": 59 / 60}
    result = plan(declare(frame.assign(**jackknife), **keywords), 600)
    pd.testing.assert_frame_equal(result.table, plan(declare(frame, strata=None), 600).table, rtol=0.05)
    assert noted(result, "replicate weights move together")


def test_stated_degrees_are_planned(frame, declare, quick):
    survey = declare(frame.assign(stated=20 + 30 * frame.filter(like="known").sum(axis=1)), known=None, degree="stated")
    assert plan(survey, 600).table.notna().all(axis=None)


def test_progress_is_reported(monkeypatch, frame, declare, quick):
    clock, shares = iter(range(0, 1000, 5)), []
    monkeypatch.setattr("nsumnet.output.progress.time.monotonic", lambda: next(clock))
    with reporting_to(lambda label, share: shares.append(share)):
        plan(declare(frame), (100, 200))
    assert 0 < shares[1] < shares[2] < shares[-1] == 1


def test_the_sentences_follow_the_table():
    def printed(power, sizes, groups="a"):
        rows = [(g, n, 9, s, 2, p, 1.1) for g in groups for n, s, p in zip((250, 500, 1000), sizes, power, strict=True)]
        table = pd.DataFrame(rows, columns=COLUMNS)
        return " ".join(Plan(table, [], 0.5, 0.95, dict(zip(groups, groups, strict=True))).to_string().split())

    enough, lacking = printed((0.3, 0.8, 0.9), (9, 5.2, 5)), printed((0.1, 0.2, 0.795), (9, 5, 3))
    assert "smallest size tried with 80% power to see a halving is 500 respondents" in enough
    assert "stops narrowing at 500, at a factor of 5.2" in enough
    assert "none of the sizes tried has 80% power to see a halving (1,000 have 79%)" in lacking
    assert "still narrowing" in lacking
    assert "e 500 500 5.0 2.00 90%" in printed((0.3, 0.8, 0.9), (9, 5.2, 5), "abcde")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "Give a pilot"),
        ({"prevalence": 0.01}, "Give a pilot"),
        (GUESS | {"prevalence": 3}, "0.003 for 0.3%"),
        (GUESS | {"prevalence": {"a": math.nan}}, "of 'a' is nan"),
        (GUESS | {"prevalence": {}}, "names no group"),
        (GUESS | {"degree": "many"}, "degree"),
        (GUESS | {"cluster_size": 0}, "cluster_size"),
        (GUESS | {"respondents": []}, "is empty"),
        (GUESS | {"respondents": [500, 0.5]}, "whole number"),
        (GUESS | {"change": -0.5}, "0.5 for a halving"),
        (GUESS | {"level": 0.99}, "no interval of level"),
        ({"survey": pd.DataFrame()}, "Expected a Survey"),
    ],
)
def test_bad_input_names_the_remedy(keywords, message):
    with pytest.raises(InputError, match=message):
        plan(**keywords)


def test_a_survey_takes_no_guesses_and_needs_a_hidden_group(frame, declare):
    with pytest.raises(InputError, match="shows its own cluster_size"):
        plan(declare(frame), cluster_size=20)
    with pytest.raises(InputError, match="no hidden group"):
        plan(declare(frame, hidden=[]))


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--prevalence 0.003 --degree 200 --cluster-size 10", GUESS | {"cluster_size": 10}),
        ("--prevalence a=0.01 --prevalence b=0.02 --degree 90", {"prevalence": {"a": 0.01, "b": 0.02}, "degree": 90}),
        ("--example --change 2 --level 0.8 --seed 3", {"change": 2, "level": 0.8, "seed": 3}),
    ],
)
def test_every_flag_reaches_the_function(flags, keywords, quick):
    result = CliRunner().invoke(main, ["plan", *flags.split(), "--respondents", "200,300", "--format", "csv"])
    expected = plan(nsumnet.load_example() if "--example" in flags else None, (200, 300), **keywords).table
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), expected, check_dtype=False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--example --respondents 1,000", "no thousands separator"),
        ("--prevalence 3% --degree 200", "--prevalence"),
        ("--prevalence 0.01 --degree many", "a number such as 250"),
        ("", "Give a pilot"),
    ],
)
def test_bad_flags_get_a_message(flags, message):
    result = CliRunner().invoke(main, ["plan", *flags.split()])
    assert isinstance(result.exception, SystemExit)
    assert message in result.stderr
