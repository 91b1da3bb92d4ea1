"""`measure_visibility`: its ratios against sums worked by hand, its intervals, and members' answers as they come."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
import visibility_study as study
from nsumnet import measure_visibility
from nsumnet.cli import main
from nsumnet.datasets.example import ASKED_OF_MEMBERS, load_example_members
from nsumnet.survey.declaration import redeclared, sample_of
from runs import Run

FEW = pd.DataFrame(
    {"a": [4, 2, 0, 10], "b": [2, 2, 0, 5], "a_aware": [1, 2, 0, 5], "b_aware": [0, 1, 0, 4], "size": [1, 2, 4, 10]}
)
AWARE = [f"{name}_aware" for name in ASKED_OF_MEMBERS]
CHAINS = {"network_size": "network_size", "id": "id", "recruiter": "recruiter"}


def few(changes=None, **options):
    frame = FEW.assign(**changes or {})
    given = {"contacts": ["a", "b"], "aware": ["a_aware", "b_aware"], "network_size": "size"} | options
    return measure_visibility(frame, **given)


def estimates(result):
    return result.table["estimate"].tolist()


def said(result, text):
    return any(text in note for note in result.notes)


@pytest.fixture(scope="module")
def members():
    return load_example_members()


def test_the_estimates_are_ratios_of_weighted_sums():
    aware, contacts, weight = 1 + 3 / 2 + 9 / 10, 6 + 4 / 2 + 15 / 10, 1 + 1 / 2 + 1 / 4 + 1 / 10
    expected = pytest.approx([aware / contacts, contacts / weight / 4, aware / weight / 4])
    result = few(public=4)
    assert list(result.table) == ["quantity", "estimate", "lower", "upper"]
    assert result.table["quantity"].tolist() == ["transmission", "popularity", "visibility"]
    assert estimates(result) == expected
    assert estimates(few({"u": 7 / FEW["size"]}, network_size=None, weights="u", public=4)) == expected
    assert estimates(few(public={"b": 1.5, "a": 2.5, "c": 9})) == expected
    assert estimates(few(public=pd.DataFrame({"B": [1, 2, None], "a": [0, 3, 4.5]}))) == expected
    assert estimates(few(network_size=None)) == pytest.approx([13 / 25, np.nan, 13 / 25], nan_ok=True)
    assert said(result, "No contacts in these groups are reported by 1 member")
    assert said(result, "contacts from only 3 members")


def test_a_network_size_of_0_or_none_takes_the_median_of_the_others():
    result = few({"size": [0, 2, 99, 10]}, missing_codes=99)
    assert result.table.equals(few({"size": [6, 2, 6, 10]}).table)
    assert said(result, "0 or missing for 2 members")


def test_gaps_leave_out_a_pair_and_a_top_code_caps_both_counts():
    gaps = few({"a_aware": ["refused", 2, None, 5], "b": [2, None, 0, 5]}, missing_codes="refused", public=1)
    assert estimates(gaps)[:2] == pytest.approx([(1 + 0.9) / (2 + 1 + 1.5), 6 / 1.85 + 2.5 / 1.35])
    assert said(gaps, "missing for 2 members") and said(gaps, "read as 0 (1)")
    assert estimates(few(top_code={"a": 3}, network_size=None))[0] == pytest.approx((6 + 5) / (8 + 9))


def test_popularity_has_the_publics_weights_and_its_design_variance(example):
    same = pd.DataFrame({"known": [6] * 40, "aware": 3})
    result = measure_visibility(same, {"known": ["Teachers", "nurses"]}, "aware", public=example)
    mean = np.average(example.data["teachers"] + example.data["nurses"], weights=example.data["weight"])
    sample, (_, estimate, lower, upper) = sample_of(example), result.table.loc[1]
    error = np.sqrt(sample.sampling.ratio_variance(sample.known[:2].sum(axis=0), np.ones(1200)))
    assert estimate == pytest.approx(6 / mean)
    assert np.log(upper / lower) / 2 / 1.96 == pytest.approx(error / mean, rel=0.08)


def test_the_publics_bands_are_counts_and_not_codes(example, members):
    frame, bands = example.data, {1: (0, 0), 2: (1, 2), 3: (3, 5), 4: (6, 10), 5: (11, 60)}
    coded = frame.assign(teachers=np.digitize(frame["teachers"], [0, 1, 3, 6, 11]))
    known = {name: example.known[name] for name in ASKED_OF_MEMBERS}
    keywords = {"known": known, "hidden": (), "population": example.population, "weights": "weight"}
    exact, banded = (
        estimates(measure_visibility(members, "teachers", "teachers_aware", public=public))[1]
        for public in (example, nsumnet.Survey(coded, bands={"teachers": bands}, **keywords))
    )
    assert banded == pytest.approx(exact, rel=0.06)


def test_the_product_is_taken_within_each_replicate():
    """Everyone has two aware contacts, so the factors vary and their product cannot."""
    frame = pd.DataFrame({"contacts": np.arange(2, 42), "aware": 2})
    table = measure_visibility(frame, "contacts", "aware", public=10).table
    assert (table["upper"] / table["lower"]).tolist()[0] > 1.2
    assert table.loc[2, ["lower", "upper"]].tolist() == pytest.approx([0.2, 0.2])


def test_its_result_goes_into_the_analyses_and_its_level_goes_with_its_table(example, members):
    wide, narrow = (
        measure_visibility(members, ASKED_OF_MEMBERS, AWARE, **CHAINS, public=example, level=level)
        for level in (0.95, 0.5)
    )
    assert (narrow.table["upper"] < wide.table["upper"]).all()
    for given in (wide, narrow, narrow.table):
        groups = nsumnet.estimate(example, models="field", visibility={"msm": given}).groups
        assert groups.loc[1, "visibility":"visibility_upper"].tolist() == pytest.approx(
            wide.table.loc[2, "estimate":].tolist(), rel=0.05
        )
    people = {"Capital": 588_000, "North": 1_260_000, "Lakes": 1_428_000, "Coast": 924_000}
    only, visibility = redeclared(example, hidden="msm"), {"msm": wide}
    areas = nsumnet.break_down(only, "region", populations=people, visibility=visibility).table
    whole = nsumnet.estimate(only, models="field", visibility=visibility).sizes
    assert areas["estimate"].sum() == pytest.approx(whole.loc[0, "estimate"])
    assert list(wide.plot().axes[0].lines[0].get_xdata()) == wide.table.iloc[0, 2:].tolist()


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"b_aware": [0, 3, 0, 6]}, {"top_code": 2}, r"row 2 \(3 in 'b_aware', 2 in 'b'\), row 4"),
        ({}, {"aware": "a_aware"}, "names 2 columns"),
        ({}, {"aware": ["a_aware", "a"]}, "'a' is named twice"),
        ({}, {"aware": ["a_aware", "b_awar"]}, "Did you mean 'b_aware'"),
        ({}, {"weights": "size"}, "Give only one"),
        ({}, {"coupons": "size"}, "needs id"),
        ({}, {"network_size": ["size", "a"]}, "one column"),
        ({"size": 0}, {}, "no size above 0"),
        ({"size": [1, -9, 2, 3]}, {}, "negative.*missing_codes"),
        (dict.fromkeys(["a", "b", "a_aware", "b_aware"], 0), {}, "No member reports a contact"),
        ({"b": None}, {"public": 3}, "No member answered"),
        ({}, {"public": 0}, "above 0"),
        ({}, {"public": FEW[["a"]]}, "no column 'b'.*pair each"),
        ({}, {"public": "study.toml"}, "read_survey"),
    ],
)
def test_bad_input_is_explained(changes, options, message):
    with pytest.raises(nsumnet.InputError, match=message):
        few(changes, **options)


def test_a_result_that_cannot_correct_a_size_warns():
    assert said(few({"a_aware": 0, "b_aware": 0}), "Warning: no member has a contact who is aware")
    assert said(few({"a_aware": [1, 0, 0, 0], "b_aware": 0}), "interval reaches 0")
    assert said(few({"a_aware": FEW["a"], "b_aware": FEW["b"]}), "has no width")


@pytest.mark.parametrize("ending", ["csv", "xlsx", "dta"])
def test_the_command_reads_any_format_and_gives_the_functions_table(members, tmp_path, ending):
    path, frame = tmp_path / f"members.{ending}", members.astype({"recruiter": float})
    saving = {"csv": {"sep": ";", "decimal": ",", "index": False}, "xlsx": {}, "dta": {}}[ending]
    {"csv": frame.to_csv, "xlsx": frame.to_excel, "dta": frame.to_stata}[ending](path, **saving)
    flags = ["--contacts", ",".join(ASKED_OF_MEMBERS), "--aware", ",".join(AWARE), "--public", "11.5", "--seed", "3"]
    flags += ["--network-size", "network_size", "--id", "id", "--recruiter", "recruiter", "--format", "csv"]
    result = CliRunner().invoke(main, ["visibility", str(path), *flags])
    expected = measure_visibility(members, ASKED_OF_MEMBERS, AWARE, **CHAINS, public=11.5, seed=3)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), expected.table)
    assert "8 chains" in result.stderr


def test_the_command_pairs_columns_with_the_publics_groups(example, members):
    flags = ["--example", "--contacts", "teachers=nurses+clergy,new_mothers", "--aware", ",".join(AWARE[:2])]
    printed = CliRunner().invoke(main, ["visibility", *flags]).stdout
    contacts = {"teachers": ["nurses", "clergy"], "new_mothers": "new_mothers"}
    assert printed.strip() == measure_visibility(members, contacts, AWARE[:2], **CHAINS, public=example).to_string()
    assert "exactly one" in CliRunner().invoke(main, ["visibility"]).stderr


def test_weights_remove_the_bias_and_the_tree_covers_where_rows_do_not():
    rng = np.random.default_rng(0)
    country = study.Country.drawn(rng)
    public = study.PUBLIC_DEGREE * sum(study.KNOWN[name] for name in study.CONTACTS) / study.POPULATION

    def scores(frames, **options):
        limits = [study.measured(frame, public, **options).table.loc[2, study.LIMITS].tolist() for frame in frames]
        return study.scored(limits, country.visibility)

    one_by_one = [country.by_size(rng, 150) for _ in range(60)]
    weighted, unweighted = scores(one_by_one), scores(one_by_one[:5], weighted=False)
    assert weighted["coverage"] >= 0.85 and abs(weighted["log_bias"]) < 0.04 and unweighted["log_bias"] > 0.3
    in_chains = [country.by_chains(rng, 150, 8, 0.9) for _ in range(40)]
    assert scores(in_chains)["coverage"] >= 0.88 > scores(in_chains, tree=False)["coverage"]


def test_from_end_to_end_only_the_corrected_size_covers(tmp_path):
    run = Run(tmp_path, 1, tiny=True, bfloat16=False)
    study.members(run)
    study.sizes(run)
    scores = pd.read_csv(tmp_path / "data-raw/results/visibility-sizes.csv").query("model == 'field'")
    assert scores["coverage"].tolist() == scores["corrected"].astype(int).tolist()
