"""`break_down` on a survey whose truth is known: what it finds, what adds up, and what it says when it cannot."""

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet import break_down

RATIOS, SHARES = ["ratio", "ratio_lower", "ratio_upper"], ["share", "share_lower", "share_upper"]
SIZES = ["estimate", "lower", "upper"]


def rows(result, group="x"):
    return result.table[result.table["group"] == group].set_index("area")


def said(result, text):
    return any(text in note for note in result.notes)


def width(table, area):
    return np.log(table.loc[area, "ratio_upper"] / table.loc[area, "ratio_lower"])


def test_ratios_are_of_prevalence_and_not_of_ties(provinces, declare):
    result = break_down(declare(provinces), by="area")
    assert list(result.table.columns) == [
        "group",
        "area",
        *RATIOS,
        *SHARES,
        *SIZES,
        "respondents",
        "ties",
        "status",
        "fragile",
    ]
    for group, truth in {"x": np.array([3, 6, 12]) / 7, "y": np.ones(3)}.items():
        found = rows(result, group)
        assert found["ratio"].tolist() == pytest.approx(truth, rel=0.2)
        assert ((found["ratio_lower"] < truth) & (truth < found["ratio_upper"])).all()
        assert found["ties"].tolist() == provinces.groupby("area")[group].sum().tolist()
    assert result.table[SHARES + SIZES].isna().all().all()
    assert said(result, "contacts live in their own area")
    assert said(result, "reported equally well in every area")


def test_a_reference_is_one_and_swapping_it_inverts_the_ratio(provinces, declare):
    east, west = (rows(break_down(declare(provinces), "area", reference=name)) for name in ("East", "west"))
    assert east.loc["East", RATIOS].tolist() == [1, 1, 1]
    assert east.loc["West", "ratio_lower"] < 4 < east.loc["West", "ratio_upper"]
    inverse = 1 / west.loc["East", ["ratio", "ratio_upper", "ratio_lower"]].to_numpy(float)
    assert east.loc["West", RATIOS].tolist() == pytest.approx(inverse, rel=1e-3)


def test_known_sizes_and_visibility_cancel(provinces, declare):
    survey = declare(provinces)
    wrong = declare(provinces, known=survey.known | {"known_0": 60_000, "known_5": 30_000})
    first, second = break_down(survey, "area"), break_down(wrong, "area", visibility={"x": 0.5})
    np.testing.assert_allclose(first.table[RATIOS], second.table[RATIOS], rtol=0.01)
    assert said(second, "Visibility cancels")


def test_a_known_group_that_gathers_in_one_area_widens_the_interval_and_hardly_moves_the_ratio(provinces, declare):
    large = declare(provinces).known | {"known_5": 1_400_000}
    provinces["known_5"] *= 20
    even = rows(break_down(declare(provinces, known=large), "area", reference="East"))
    provinces.loc[provinces["area"] == "West", "known_5"] *= 3
    uneven = rows(break_down(declare(provinces, known=large), "area", reference="East"))
    # Killworth's degree would be 2.7 times too large there.
    assert uneven.loc["West", "ratio"] > even.loc["West", "ratio"] / 1.35
    assert width(uneven, "West") > 1.2 * width(even, "West")
    assert uneven.loc["West", "ratio_upper"] > 4


@pytest.mark.parametrize("visibility", [None, {"x": (0.5, 0.3, 0.7)}])
def test_sizes_add_up_to_the_total_that_estimate_reports_and_carry_its_interval(provinces, declare, people, visibility):
    survey = declare(provinces)
    national = nsumnet.estimate(survey, models="field", visibility=visibility).sizes.iloc[0]
    result = break_down(survey, "area", populations=people, visibility=visibility)
    found = rows(result)
    assert national["widened"]
    assert said(result, "track record")
    assert (found["share"].sum(), found["estimate"].sum()) == pytest.approx((1, national["estimate"]))
    assert (found["upper"] / found["estimate"] > national["upper"] / national["estimate"] * 0.95).all()
    assert (found["lower"] / found["estimate"] < national["lower"] / national["estimate"] * 1.05).all()

    whole = rows(break_down(declare(provinces.assign(a="all")), "a", populations={"all": 6e6}, visibility=visibility))
    assert whole.loc["all", SIZES].tolist() == pytest.approx(national[SIZES].tolist(), rel=0.005)


def test_an_outside_total_takes_the_place_of_fields(provinces, declare, people):
    options = {"populations": people, "visibility": {"x": 0.5}}
    result = break_down(declare(provinces), "area", totals={"X": (7000, 7000, 7000)}, **options)
    np.testing.assert_allclose(rows(result)[SIZES], rows(result)[SHARES] * 7000)
    assert said(result, "visibility is not used")
    assert not said(result, "divided by a visibility")
    pd.testing.assert_frame_equal(rows(result, "y"), rows(break_down(declare(provinces), "area", **options), "y"))

    whole = declare(provinces.assign(a="all"))
    found = rows(break_down(whole, "a", populations={"all": 6e6}, totals={"x": (7000, 5000, 12_000)}))
    assert found.loc["all", SIZES].tolist() == pytest.approx([7000, 5000, 12_000], rel=0.005)


def test_shares_follow_the_populations_and_not_the_sample(provinces, declare):
    result = break_down(declare(provinces), "area", populations={"East": 4e6, "North": 1e6, "West": 1e6})
    assert rows(result)["share"].tolist() == pytest.approx([0.4, 0.2, 0.4], abs=0.05)
    assert said(result, "of the survey's weight, but 16.7% of the people")


def test_no_size_exceeds_its_areas_population(provinces, declare):
    result = break_down(declare(provinces), "area", populations={"East": 3e6, "North": 3e6, "West": 1000},
                        totals={"x": (3e6, 2e6, 4e6)})  # fmt: skip
    assert rows(result).loc["West", ["upper", "status"]].tolist() == [1000, "at_bound"]
    assert said(result, "capped at the area's population")


def test_an_area_without_ties_gets_an_upper_limit(provinces, declare, people):
    provinces.loc[provinces["area"] == "East", "x"] = 0
    result = break_down(declare(provinces), "area", reference="North", populations=people)
    east = rows(result).loc["East"]
    assert east[["ratio", "ratio_lower", "share", "estimate", "status"]].tolist() == [0, 0, 0, 0, "no_ties"]
    # At least the rule of three, since ties may come in clumps.
    assert 3 < east["ratio_upper"] * rows(result).loc["North", "ties"] < 30
    assert 0 < east["share_upper"] < 0.05
    assert east["upper"] > 0
    assert said(result, "Nobody in 'East' reported a tie to 'x'")

    against = break_down(declare(provinces), "area", reference="East")
    north = rows(against).loc["North"]
    assert (north["ratio_upper"], north["status"]) == (np.inf, "no_reference")
    assert north["ratio_lower"] == pytest.approx(1 / east["ratio_upper"], rel=0.01)
    assert said(against, "the reference 'East' has no ties")


def test_a_group_without_any_ties_could_be_anywhere(provinces, declare, people):
    result = break_down(declare(provinces.assign(x=0)), "area", populations=people)
    found = rows(result)
    assert found[["ratio", "share", "estimate"]].isna().all().all()
    assert (found["share_lower"].tolist(), found["share_upper"].tolist()) == ([0] * 3, [1] * 3)
    assert said(result, "nothing can be said of where it is")


def test_an_area_out_of_range_has_an_empty_row_and_keeps_its_part(provinces, declare, people):
    provinces.loc[880:, "area"] = "Island"
    result = break_down(declare(provinces), "area", populations=people | {"West": 1.8e6, "Island": 0.2e6})
    found = rows(result)
    assert found["status"].tolist() == ["ok", "out_of_range", "ok", "ok"]
    assert found.loc["Island", RATIOS + SHARES + SIZES].isna().all()
    assert found.loc["Island", "respondents"] == 20
    assert found["share"].sum() == pytest.approx(1 - 0.8 / 14, abs=0.025)
    assert said(result, "no number in 'Island', which is outside the range of uneven: it needs at least 30 effective")

    against = break_down(declare(provinces), "area", reference="Island")
    assert against.table[RATIOS].isna().all().all()
    assert said(against, "the reference 'Island' has no number")


def test_areas_that_are_all_too_small_give_few_notes(provinces, declare):
    result = break_down(declare(provinces), "village")
    assert set(result.table["status"]) == {"out_of_range"}
    assert len(result.notes) < 5
    assert said(result, "and 85 more")
    assert said(result, "Set pool (--pool)")


def test_an_area_in_which_a_question_was_not_asked_answers_for_the_other_groups(provinces, declare):
    provinces.loc[provinces["area"] == "North", "x"] = np.nan
    result = break_down(declare(provinces), "area", reference="East")
    assert result.table["status"].tolist() == ["ok", "out_of_range", "ok", "ok", "ok", "ok"]
    assert rows(result).loc["West", "ratio"] == pytest.approx(4, rel=0.25)
    assert said(result, "no number in 'North' for 'x'")


def test_one_known_group_gives_wide_ratios_and_sizes_only_from_an_outside_total(provinces, declare, people):
    survey = declare(provinces, known={"known_5": 70_000})
    result = break_down(survey, "area", populations=people, totals={"y": (900, 700, 1200)})
    assert width(rows(result), "East") > 1.5 * width(rows(break_down(declare(provinces), "area")), "East")
    assert result.table["estimate"].notna().tolist() == [False] * 3 + [True] * 3
    assert said(result, "1 known group cannot show")
    assert said(result, "no number from field")


def test_an_area_is_a_domain_with_the_whole_designs_variance(provinces, declare):
    provinces["x"] = np.rint(provinces["x"] * np.random.default_rng(1).gamma(0.7, 3, 90).repeat(10))
    clustered, simple = (rows(break_down(declare(provinces, cluster=one), "area")) for one in ("village", None))
    assert width(clustered, "North") > 1.3 * width(simple, "North")


def test_replicate_weights_give_the_intervals_of_the_design_that_they_stand_for(provinces, declare):
    provinces["village"] %= 30
    provinces["x"] = np.rint(provinces["x"] * np.random.default_rng(1).gamma(0.7, 3, 30)[provinces["village"]])
    jackknife = pd.DataFrame({f"rep{c}": (provinces["village"] != c) * 30 / 29 for c in range(30)})
    replicated = declare(provinces.join(jackknife), cluster=None, replicate_weights="rep", replicate_scale=29 / 30)
    tables = (break_down(survey, "area").table[RATIOS] for survey in (replicated, declare(provinces)))
    np.testing.assert_allclose(*tables, rtol=0.03)


def test_bands_and_gaps_do_not_draw_the_areas_together(provinces, declare):
    provinces["x"] = np.random.default_rng(2).poisson(np.repeat([0.5, 2, 16], 300))
    exact = rows(break_down(declare(provinces), "area", reference="East"))
    provinces["x"] = np.digitize(provinces["x"], [1, 2, 6, 41])
    provinces.loc[::7, "known_1"] = np.nan
    bands = {"x": {0: (0, 0), 1: (1, 1), 2: (2, 5), 3: (6, 40), 4: (41, None)}}
    banded = rows(break_down(declare(provinces, bands=bands, incomplete="keep"), "area", reference="East"))
    assert banded["ratio"].tolist() == pytest.approx(exact["ratio"].tolist(), rel=0.25)
    assert banded["respondents"].tolist() == [300] * 3


def test_the_order_of_rows_and_the_scale_of_weights_change_nothing_and_the_seed_little(provinces, declare, people):
    shuffled = provinces.sample(frac=1, random_state=1).assign(w=250.0)
    first, second = (break_down(declare(frame), "area", populations=people).table for frame in (provinces, shuffled))
    pd.testing.assert_frame_equal(first, second, rtol=0.005)
    reseeded = break_down(declare(provinces), "area", populations=people, seed=1).table
    assert not reseeded.equals(first)
    pd.testing.assert_frame_equal(first, reseeded, rtol=0.08)


def test_intervals_nest_by_level(provinces, declare):
    narrow, wide = (break_down(declare(provinces), "area", level=level).table for level in (0.5, 0.95))
    assert narrow["ratio"].equals(wide["ratio"])
    assert ((wide["ratio_lower"] < narrow["ratio_lower"]) & (narrow["ratio_upper"] < wide["ratio_upper"])).all()


def test_it_prints_and_plots_names_as_typed(provinces, declare, people):
    provinces["area"] = provinces["area"].replace("East", "$<East>$")
    provinces.loc[provinces["area"] == "North", "x"] = 0
    people["$<East>$"] = people.pop("East")
    result = break_down(declare(provinces), "area", reference="$<East>$", populations=people)
    assert "as a ratio to that of $<East>$" in repr(result)
    assert "no ties reported" in repr(result)
    assert "Shares of each group" in result.to_string()
    assert "<East>" not in result._repr_html_()
    figure = result.plot()
    figure.draw_without_rendering()
    assert [(axes.get_title(), axes.get_xscale()) for axes in figure.axes] == [("x", "log"), ("y", "log")]
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == result.table["area"][:3].tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "aera"}, "Did you mean 'area'"),
        ({"reference": "Nort"}, "Did you mean 'North'"),
        ({"level": 0.99}, "Use 0.5, 0.8, 0.9, 0.95"),
        ({"totals": {"x": (5, 4, 6)}}, "Give populations"),
        ({"visibility": {"x": 0}}, "visibility of 'x'"),
    ],
)
def test_bad_options_name_their_remedy(provinces, declare, options, message):
    with pytest.raises(nsumnet.InputError, match=message):
        break_down(declare(provinces), **{"by": "area", **options})


def test_blanks_are_left_out_with_a_note(provinces, declare):
    blank = provinces.index % 10 == 0
    result = break_down(declare(provinces.assign(area=provinces["area"].mask(blank))), "area")
    pd.testing.assert_frame_equal(result.table, break_down(declare(provinces[~blank]), "area").table)
    assert said(result, "90 respondents (10.0% of the weight) with a blank")


def test_two_columns_divide_as_their_pairs_do_and_a_wave_alone_may_be_the_reference(provinces, declare):
    provinces["wave"] = provinces.index % 2 + 1
    provinces["y"] *= provinces["wave"] ** 2
    survey = declare(provinces.assign(pair=provinces["area"] + ", " + provinces["wave"].astype(str)))
    census = provinces[["wave", "area"]].drop_duplicates().assign(population=1e6)
    result = break_down(survey, ["area", "wave"], populations=census)
    joined = break_down(survey, "pair", populations=dict.fromkeys(result.table["area"], 1e6))
    pd.testing.assert_frame_equal(result.table, joined.table)
    change = break_down(survey, ["area", "wave"], reference=1)
    assert rows(change, "y")["ratio"].tolist() == pytest.approx([1, 4] * 3, rel=0.3)
    assert "as a ratio to that of the same area in 1" in change.to_string()


def test_a_consensus_is_shared_out_with_its_floor(provinces, declare, people):
    sources = pd.DataFrame(
        {"group": ["X", "X", "z"], "source": list("abc"), "estimate": [9e3, 2e4, 50], "floor": [8e3, 0, 0]}
    )
    consensus, survey = nsumnet.combine(sources.replace(0, np.nan)), declare(provinces.assign(a="all"))
    for totals in (consensus, consensus.quantiles):
        result = break_down(survey, "a", populations={"all": 6e6}, totals=totals)
        assert rows(result).loc["all", SIZES].tolist() == pytest.approx(
            consensus.table.loc[0, SIZES].tolist(), rel=0.01
        )
        assert said(result, "no hidden groups of the survey: 'z'")
    assert said(break_down(survey, "area", populations=people, totals={"x": (9.0, 7.0, 12.0)}), "If thousands were")


@pytest.mark.parametrize("pool", [False, True])
def test_stated_degrees_stand_in_for_known_groups(provinces, declare, people, pool):
    provinces["network"] = np.rint(provinces.filter(like="known").sum(axis=1) / 0.045 / 50) * 50 + 25
    survey = declare(provinces, known=None, degree="network", labels={"x": "the hidden"})
    result = break_down(survey, "area", populations=people, pool=pool)
    found, truth = rows(result), np.array([3, 6, 12]) / 7
    assert found["ratio"].tolist() == pytest.approx(truth, rel=0.25)
    assert ((found["ratio_lower"] < truth) & (truth < found["ratio_upper"])).all()
    assert found["estimate"].sum() == pytest.approx(nsumnet.estimate(survey, models="field").sizes["estimate"][0])
    assert said(result, "state their degrees alike")
    assert "the hidden" in result.to_string()
