"""`fragile`, against the survey analysed anew without the respondent."""

import numpy as np
import pytest

from nsumnet import break_down


def findings(table):
    return table.index[(table["ratio_lower"] > 1) | (table["ratio_upper"] < 1)].tolist()


@pytest.mark.parametrize(("reference", "more_in_north"), [(None, []), ("East", [310, 410, 510])])
def test_a_finding_is_fragile_if_it_goes_with_one_respondent(provinces, declare, reference, more_in_north):
    provinces["y"] = 0
    provinces.loc[[*range(0, 300, 75), *range(305, 600, 30), *range(600, 900, 30)], "y"] = 1
    provinces.loc[400, "y"] = 20
    provinces.loc[more_in_north, "y"] = 1
    table, without = (
        break_down(declare(frame), "area", reference=reference).table for frame in (provinces, provinces.drop(400))
    )
    lost = sorted(set(findings(table)) - set(findings(without)))
    assert 4 in lost
    assert table.index[table["fragile"]].tolist() == lost
    assert 2 in findings(table)


def test_a_pooled_finding_on_the_edge_is_fragile_and_a_firm_one_is_not(provinces, declare):
    rng = np.random.default_rng(3)
    provinces["x"] = rng.poisson(rng.lognormal(0, 1.5, 90).repeat(10) * provinces["known_5"] * rng.gamma(2, 1, 900))
    table = break_down(declare(provinces, hidden=["x"]), "village", pool=True).table
    fragile = table.index[table["fragile"]]
    margin = np.log(np.maximum(table["ratio_lower"], 1 / table["ratio_upper"]))
    assert 0 < len(fragile) < len(findings(table)) / 2
    assert 0 < margin[fragile].min() < margin[fragile].median() < margin[findings(table)].median() / 2


def test_the_wests_msm_rest_on_one_respondent(esphs):
    result = break_down(esphs, "region")
    fragile = result.table[result.table["fragile"]]
    assert ["msm", "West"] in fragile[["group", "area"]].to_numpy().tolist()
    assert len(fragile) <= 4
    assert "'msm' in 'West'" in result.notes[-1]
