"""The pooled `break_down`, on districts whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet import break_down

RATIOS = ["ratio", "ratio_lower", "ratio_upper"]


@pytest.fixture
def districts(provinces):
    """30 districts of 3 villages, 10 in each province."""
    return provinces.assign(district=provinces["village"] // 3)


@pytest.fixture
def pooled(declare):
    def result(frame, by="district", declared=None, **options):
        return break_down(declare(frame, hidden=["x"], **declared or {}), by, pool=True, **options)

    return result


def widths(table):
    return np.log(table["ratio_upper"] / table["ratio_lower"])


def test_every_district_gets_numbers_that_cover_and_add_up(districts, pooled):
    people = dict.fromkeys(range(30), 2e5)
    table = pooled(districts, populations=people, totals={"x": (14_000, 12_000, 16_000)}).table
    truth = np.repeat([3, 6, 12], 10) / 7
    assert set(table["status"]) == {"ok"}
    assert ((table["ratio_lower"] < truth) & (truth < table["ratio_upper"])).mean() >= 0.9
    assert (table["ratio"].mean(), table["share"].sum(), table["estimate"].sum()) == pytest.approx((1, 1, 14_000))


def test_regions_sharpen_districts_that_resemble_their_neighbours(districts, pooled):
    alone, within = (pooled(districts, within=one).table for one in (None, "area"))
    truth = np.repeat([3, 6, 12], 10) / 7
    assert abs(np.log(within["ratio"] / truth)).mean() < 0.8 * abs(np.log(alone["ratio"] / truth)).mean()
    assert (within["ratio_lower"][20:] > 1).mean() > 0.5


def test_a_hot_spot_is_found_and_one_wild_answer_is_not(districts, pooled):
    districts["x"] = districts["y"]
    districts.loc[districts["district"] == 3, "x"] *= 8
    districts.loc[500, "x"] = 400
    table = pooled(districts).table
    assert table.index[(table["ratio_lower"] > 1) | (table["ratio_upper"] < 1)].tolist() == [3]
    assert table["ratio_lower"][3] < 8 * 30 / 37 < table["ratio_upper"][3]
    assert not table["fragile"].any()


def test_an_unsurveyed_district_gets_its_regions_ratio_or_the_nations(districts, pooled):
    regions = [*np.repeat(["East", "North", "West"], 10), "west", "Islands", None]
    census = pd.DataFrame({"district": range(33), "area": regions, "population": 6e6 / 33})
    result = pooled(districts, populations=census, within="area")
    table = result.table
    assert table["status"][29:].tolist() == ["ok", "unsurveyed", "unsurveyed", "unsurveyed"]
    assert table["ratio"][30:].tolist() == pytest.approx([table["ratio"][20:30].mean(), 1, 1])
    assert widths(table)[31] > widths(table)[30] > widths(table)[20:30].median()
    assert table["share"].sum() == pytest.approx(1)
    assert any("No 'area' is known for '32'" in note for note in result.notes)


def test_clusters_and_the_replicates_that_stand_for_them_widen_the_intervals(districts, pooled):
    districts["x"] = np.rint(districts["x"] * np.random.default_rng(1).gamma(1, 3, 90).repeat(10))
    jackknife = districts.join(pd.DataFrame({f"rep{c}": (districts["village"] != c) * 90 / 89 for c in range(90)}))
    designs = [{"cluster": None}, {}, {"cluster": None, "replicate_weights": "rep", "replicate_scale": 89 / 90}]
    simple, clustered, replicated = (pooled(jackknife, "area", design).table for design in designs)
    assert (clustered["ratio_lower"][2] < simple["ratio_lower"][2]) & (widths(clustered).mean() > widths(simple).mean())
    np.testing.assert_allclose(replicated[RATIOS], clustered[RATIOS], rtol=0.05)


def test_weights_count(districts, pooled):
    districts["x"] = districts["y"]
    keen = (districts["district"] == 0) & (districts.index % 2 == 0)
    districts.loc[keen, "x"] *= 8
    plain, weighted = (pooled(districts.assign(w=np.where(keen, w, 1))).table["ratio"][0] for w in (1, 0.02))
    assert plain > 1.5 * weighted


def test_bands_and_gaps_do_not_draw_the_districts_together(districts, pooled):
    districts["x"] = np.random.default_rng(2).poisson(np.repeat([0.5, 2, 16], 300)).astype(float)
    exact = pooled(districts).table["ratio"]
    districts["x"] = np.digitize(districts["x"], [1, 2, 6, 41]).astype(float)
    districts.loc[::7, "known_1"] = districts.loc[::9, "x"] = np.nan
    bands = {"x": {0: (0, 0), 1: (1, 1), 2: (2, 5), 3: (6, 40), 4: (41, None)}}
    banded = pooled(districts, declared={"bands": bands, "incomplete": "keep"}).table["ratio"]
    assert np.polyfit(np.log(exact), np.log(banded), 1)[0] == pytest.approx(1, abs=0.15)


def test_waves_have_no_contacts_elsewhere(districts, pooled):
    frame = districts.assign(wave=districts["area"])
    waves, places = (pooled(frame, by, reference="East") for by in ("wave", "area"))
    assert waves.table["ratio_lower"][2] < 4 < waves.table["ratio_upper"][2] < places.table["ratio_upper"][2] / 1.5
    assert any("'wave' is a time" in note for note in waves.notes)


@pytest.mark.parametrize("by", [["district", "visit"], ["visit", "district"]])
def test_districts_in_two_waves_keep_the_change_between_the_waves(districts, pooled, by):
    later = districts.assign(visit=2, x=districts["y"] * 4)
    table = pooled(pd.concat([districts.assign(visit=1, x=districts["y"]), later]), by, reference=1).table
    is_first = table["area"].str.split(", ").str[by.index("visit")] == "1"
    assert (table.loc[is_first, RATIOS] == 1).all().all()
    assert table.loc[~is_first, "ratio"].median() == pytest.approx(4, rel=0.1)
    assert (table.loc[~is_first, "ratio_lower"] > 1).all()


def test_a_group_without_ties_could_be_anywhere(districts, pooled):
    table = pooled(districts.assign(x=0)).table
    assert (set(table["status"]), table["ratio"].isna().all()) == ({"no_ties"}, True)


def test_the_scale_of_weights_changes_nothing_and_the_seed_little(districts, pooled):
    first = pooled(districts).table[RATIOS]
    np.testing.assert_allclose(pooled(districts.sample(frac=1, random_state=1).assign(w=9)).table[RATIOS], first, 0.01)
    assert 0 < abs(np.log(pooled(districts, seed=1).table[RATIOS] / first)).mean().max() < 0.12


def test_ninety_areas_print_on_one_screen_and_plot_their_extremes(provinces, declare):
    result = break_down(declare(provinces), "village", pool=True, populations=dict.fromkeys(range(90), 6e6 / 90))
    assert len(result.table) == 180
    assert len(result.to_string().splitlines()) < 30
    assert len(result.notes) < 12
    assert [len(axes.get_yticks()) for axes in result.plot().axes] == [16, 16]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "area"}, r"Set pool \(--pool\) too"),
        ({"pool": "area"}, "goes in within"),
        ({"pool": True, "within": "aera"}, "named in within"),
        ({"pool": True, "within": "village"}, "'0' lies in more than one value of 'village'"),
        ({"populations_sheet": "2022"}, "Give populations"),
    ],
)
def test_bad_options_name_their_remedy(districts, declare, options, message):
    with pytest.raises(nsumnet.InputError, match=message):
        break_down(declare(districts), "district", **options)
