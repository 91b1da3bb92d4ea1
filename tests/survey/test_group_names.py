import pytest

from nsumnet import InputError
from nsumnet.survey.declaration import group_labels, redeclared


def test_names_are_matched_as_columns_are_and_others_keep_their_own(declare):
    survey = declare(labels={"HOMELESS": " people who\nare homeless", "nurses": "nurses and midwives"})
    assert group_labels(survey) == {
        "homeless": "people who are homeless",
        "inject_drugs": "inject_drugs",
        "teachers": "teachers",
        "nurses": "nurses and midwives",
        "named_zoé": "named_zoé",
    }


def test_a_denominator_has_a_name_or_none(declare):
    survey = declare(denominators={"homeless": ("1,200,000", "adults"), "inject_drugs": 900_000})
    assert survey.denominators == {"homeless": (1_200_000, "adults"), "inject_drugs": (900_000, None)}


def test_what_was_said_of_a_group_leaves_with_it(declare):
    survey = declare(labels={"homeless": "a", "inject_drugs": "b", "nurses": "c"}, denominators={"homeless": 1000})
    assert redeclared(survey, top_code=30).denominators == survey.denominators
    fewer = redeclared(survey, hidden="inject_drugs", known={"teachers": 18_400})
    assert (fewer.labels, fewer.denominators) == ({"inject_drugs": "b"}, None)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"labels": {"homeles": "x"}}, "Did you mean 'homeless'"),
        ({"labels": ["x"]}, "Give it by group"),
        ({"labels": {"homeless": 3}}, "in words"),
        ({"labels": {"homeless": "x", "Homeless": "y"}}, "twice"),
        ({"labels": {"homeless": "nurses"}}, "both be called 'nurses'"),
        ({"denominators": {"teachers": 1000}}, "no hidden group 'teachers'"),
        ({"denominators": {"homeless": 0.48}}, "looks like a share"),
        ({"denominators": {"homeless": ("adults", 1000)}}, "not a number"),
        ({"denominators": {"homeless": (1000, "a", "b")}}, "that number and their name"),
        ({"denominators": {"homeless": 3e6}}, "above the population"),
    ],
)
def test_bad_keywords(declare, changes, message):
    with pytest.raises(InputError, match=message):
        declare(**changes)
