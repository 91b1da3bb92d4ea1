"""Who recruited whom, from ids and coupons as files hold them; and the tree bootstrap."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsumnet
from nsumnet.members.bootstrap import replicate_sums, weighted_quantiles
from nsumnet.members.chains import read_chains
from nsumnet.members.measurement import measure_visibility

N = None


def chains(ids, recruiter=None, coupons=(), codes=()):
    def column(cells):
        return pd.Series(cells, name="x", dtype=object)

    found, notes = read_chains(column(ids), recruiter and column(recruiter), list(map(column, coupons)), codes)
    return found.tolist(), " ".join(notes)


@pytest.mark.parametrize(
    ("ids", "recruiter"),
    [
        ([1, 2, 3, 4, 5], [N, N, 1.0, 1.0, 3.0]),
        ([0, 1, 2, 3, 4], [-1, "seed", 0, 0, 2]),
        (["001", "002", "003", "004", N], [0, "NA", 1, " 1 ", "3.0"]),
        (["a 1", "b", "01", "1", "c"], ["", "-", "A1", "a 1\u00a0", "01"]),
        (["1.1", "1.10", "100000", "x", "y"], ["Seed", 999, "1.1", 1.1, "1e+05"]),
        (["1" * 20, "2", "3", "4", "5"], [N, N, float("1" * 20), "1" * 20, "\u06f3"]),
    ],
)
def test_recruiters_are_found_however_they_are_written(ids, recruiter):
    found, notes = chains(ids, recruiter)
    assert found == [-1, -1, 0, 0, 2]
    assert "not in the file" not in notes


@pytest.mark.parametrize("mark", [N, "", 0, "seed", "-1", 9999, "semente"])
def test_coupons_give_the_same_chains_whatever_marks_a_seed_or_a_coupon_not_given(mark):
    ids = [mark, mark, "0011", 12, " 99"]
    coupons = [[11.0, 21.0, 99.0, 41.0, mark], ["012 ", "22", mark, mark, mark]]
    found, notes = chains(ids, coupons=coupons, codes=["semente"])
    assert found == [-1, -1, 0, 0, 2]
    assert "3 members were found despite" in notes


def test_a_lone_seeds_mark_is_not_a_coupon():
    found, notes = chains([0, 1, 2], coupons=[[1, 0, 0], [2, 0, 0]])
    assert found == [-1, 0, 0]
    assert "Warning: all members descend from a single seed" in notes


def test_doubtful_links_are_treated_and_named():
    found, notes = chains([1, 2, 3, 4], [N, 1, 77, 3])
    assert found == [-1, 0, -1, 2] and "not in the file (row 3)" in notes
    found, notes = chains([1, 2, 3, 4], coupons=[[2, 4, 4, N]])
    assert found == [-1, 0, -1, 1] and "(row 1, row 3)" in notes and "as the recruiter in row 4" in notes
    assert "Warning: a recruiter was found for only 0 of 3" in chains([1, 2, 3], [N, "p1", "p2"])[1]


@pytest.mark.parametrize(
    ("ids", "links", "message"),
    [
        ([1, 2, "2 ", 4], {"recruiter": [N, 1, 1, 2]}, "repeated: '2' in row 2, row 3"),
        ([7, 99, 99], {"coupons": [[99, N, N]]}, "repeated: '99' in row 2, row 3"),
        (["S", "S", 1], {"coupons": [[1, N, N]]}, "marks the seeds, declare it"),
        ([1, 1], {}, "repeated"),
        ([1, 2, 3, 4, 5], {"recruiter": [N, 4, 2, 3, 4]}, "circle.*2 in row 2, 3 in row 3, 4 in row 4. "),
        ([1, 2], {"recruiter": [N, 2]}, "themselves.* 2 in row 2"),
        ([1, 2], {"coupons": [[2, 1]]}, "circle"),
    ],
)
def test_repeats_and_circles_are_refused_by_their_rows(ids, links, message):
    with pytest.raises(nsumnet.InputError, match=message):
        chains(ids, **links)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(-1, 7), min_size=8, max_size=8))
def test_links_are_refused_exactly_when_some_member_has_no_seed(recruiters):
    ancestors = list(range(8))
    for _ in range(8):
        ancestors = [at if at < 0 else recruiters[at] for at in ancestors]
    if max(ancestors) < 0:
        assert chains(range(8), recruiters)[0] == recruiters
    else:
        with pytest.raises(nsumnet.InputError, match="circle"):
            chains(range(8), recruiters)


def test_each_drawn_member_draws_their_own_recruits_again():
    """Two seeds, of whom the first has two recruits. With k ~ Binomial(2, 1/2), a recruit is Binomial(2k, 1/2)."""
    times = replicate_sums(np.random.default_rng(0), np.array([-1, -1, 0, 0]), np.eye(4), 200_000)
    assert (times[:, 0] + times[:, 1] == 2).all() and (times[:, 2] + times[:, 3] == 2 * times[:, 0]).all()
    assert times.mean(axis=0) == pytest.approx(1, abs=0.01)
    assert times.var(axis=0) == pytest.approx([0.5, 0.5, 1, 1], abs=0.02)


def test_a_replicate_counts_by_its_weight():
    values, weights = np.append(np.arange(1000.0), np.nan), np.arange(1001) % 4
    expected = np.quantile(values[:-1].repeat(weights[:-1]), [0.025, 0.975])
    assert weighted_quantiles(values, weights, [0.025, 0.975]) == pytest.approx(expected, abs=1)


def test_a_line_of_only_recruits_gets_the_interval_of_rows():
    frame = pd.DataFrame({"id": np.arange(1, 41), "by": np.arange(40), "contacts": 9, "aware": np.arange(40) % 7})
    line, rows = (
        measure_visibility(frame, "contacts", "aware", **tree) for tree in ({"id": "id", "recruiter": "by"}, {})
    )
    assert line.table.equals(rows.table)
    assert any("that limit is used" in note for note in line.notes)
