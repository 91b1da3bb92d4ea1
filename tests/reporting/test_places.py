"""The report's part on areas."""

import pytest

from nsumnet.output.display import Table
from nsumnet.reporting import places
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Picture, Text


def words(blocks):
    return " ".join(f"{block.lead}: {block.text}" for block in blocks if isinstance(block, Text))


def test_a_fragile_finding_is_worded_so_and_kept_out_of_the_summary(esphs):
    analysis = Analysis(esphs, "region", {}, None, 0)
    assert "West" not in words(places.summary(analysis))
    assert "more common in Kigali City, and less common in South" in words(places.summary(analysis))
    assert "it seems more common in West, but that rests on one respondent" in words(places.areas(analysis))


def test_it_pools_where_areas_would_be_empty_and_says_so(example):
    blocks = places.areas(Analysis(example, "village", {}, None, 0))
    assert "too few respondents, so all were pooled" in words(blocks)
    rows = next(block for block in blocks if isinstance(block, Table)).rows
    assert len([row for row in rows if row[1:] and " to " in row[1]]) == 180


@pytest.mark.parametrize(("by", "options"), [("region", {}), ("village", {"pool": False})])
def test_it_does_not_pool_otherwise(example, by, options):
    assert not places.compared(Analysis(example, by, options, None, 0)).pooled


def test_each_group_has_its_map(example):
    blocks = places.areas(Analysis(example, "region", {"boundaries": "example"}, None, 0))
    assert len([block for block in blocks if isinstance(block, Picture) and "A map of" in block.alternative]) == 3
