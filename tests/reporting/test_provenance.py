import pandas as pd
import pytest

from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.provenance import provenance

MEASURED = pd.DataFrame([{"quantity": "visibility", "estimate": 1.4, "lower": 1.1, "upper": 1.8}])
SOURCES = pd.DataFrame({"group": ["homeless"], "source": ["census"], "estimate": [9000]})


def methods(survey, by=None, areas=None, visibility=None, sources=None):
    analysis = Analysis(survey, by, areas or {}, visibility, 0, sources)
    return provenance(analysis, "", ["network_sizes", *["areas"] * bool(by)])[0].text


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({}, ["no correction for visibility", "Zheng"], ["consensus", "Comparisons", "set the scale"]),
        ({"visibility": {"homeless": 1}}, ["of 1 for rough sleepers", "correction for inject_drugs"], ["measured"]),
        (
            {"visibility": {"Homeless": MEASURED, "inject_drugs": {"a": 0.5, "b": 0.6}}},
            ["1.4 (95% interval 1.1 to 1.8) for rough sleepers and 0.3 for", "For rough sleepers it was measured"],
            ["We made no"],
        ),
        ({"sources": SOURCES}, ["The consensus combines"], []),
        ({"by": "region", "areas": {"pool": False}}, ["have their contacts"], ["pooled"]),
        ({"by": "village", "areas": {"within": "region"}}, ["most of their contacts", "within each region"], []),
    ],
)
def test_the_methods_say_what_was_done(declare, options, said, unsaid):
    text = methods(declare(labels={"homeless": "rough sleepers"}), **options)
    assert [words for words in [*said, *unsaid] if words in text] == said


def test_which_sets_the_scale(declare, answers):
    frame = answers.assign(friends=answers["teachers"] * 60 + 50)
    stated, both = methods(declare(frame, degree="friends", known=None)), methods(declare(frame, degree="friends"))
    assert "degrees that they stated set the scale" in stated
    assert "No known group vouches" in stated
    assert [words for words in ("known size", "Zheng", "neural") if words in stated] == []
    assert "The known groups set the scale" in both
