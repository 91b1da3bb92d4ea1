import numpy as np
import pytest

import nsumnet
from nsumnet.errors import InputError
from nsumnet.survey.declaration import labelled_survey, sample_of

GROUPS = ["teachers", "nurses", "named_zoé", "homeless", "inject_drugs"]


@pytest.mark.parametrize(
    "labels",
    [
        {1: "0 people", 2: "1 person"},
        {1: "None"},
        {2: "2. 3-5"},
        {2: "[2] 3 to 5"},
        {2: "2 3-5"},
        {3: "Two"},
        {"2": "3-5"},
        {1: "Yes", 2: "No"},
        {1: "0 человек"},
        {2: "2. от 3 до 5"},
    ],
)
def test_labels_that_show_codes_are_refused(answers, declaration, labels):
    with pytest.raises(InputError, match=r"'nurses' holds codes.*--bands"):
        labelled_survey(answers, {"nurses": labels}, **declaration)


def test_labels_that_agree_with_the_counts_pass_in_silence(answers, declaration):
    answers.loc[:20, "nurses"] = 30
    labels = {0: "None", 1: "1. 1 person", 2: "Two", 30: "More than 30", 99: "Refused"}
    assert labelled_survey(answers, {"nurses": labels}, **declaration).notes == ()


@pytest.mark.parametrize(
    ("label", "remedy"), [("3. Refused", "--missing-codes"), ("3-4", "--bands"), ("Many", "--bands")]
)
def test_doubtful_labels_get_one_warning_for_all_columns(answers, declaration, label, remedy):
    answers = answers.replace(dict.fromkeys(GROUPS, 4), 3)
    [note] = labelled_survey(answers, {key: {3: label} for key in GROUPS[:3]}, **declaration).notes
    assert note.startswith("Warning: labelled values in 'teachers', 'nurses', 'named_zoé'")
    assert remedy in note


@pytest.mark.parametrize(
    ("columns", "edges", "first"),
    [
        (GROUPS, [1, 2, 5, 10], 1),
        (GROUPS[3:4], [1, 2, 5], 1),
        (GROUPS, [1], 1),
        (GROUPS, [1, 2, 3], 0),
        (GROUPS, [1], 0),
    ],
)
def test_unlabelled_codes_get_a_warning_that_names_bands(declare, answers, columns, edges, first):
    survey = declare(answers.assign(**{name: np.digitize(answers[name], edges) + first for name in columns}))
    assert survey.notes[0].startswith("Warning")
    assert "--bands" in survey.notes[0]
    assert sample_of(survey).looks_coded


def test_a_survey_of_codes_is_not_told_to_train_a_network(example):
    frame = example.data.assign(**{name: example.data[name].clip(upper=1) + 1 for name in example.known})
    survey = nsumnet.Survey(frame.head(20), known=example.known, hidden=example.hidden, population=example.population)
    fit = nsumnet.estimate(survey, models="field")
    assert set(fit.sizes["status"]) == {"out_of_range"}
    assert "train" not in " ".join(fit.notes)


def test_true_counts_do_not_look_like_codes():
    surveys = (nsumnet.simulate("field", design=nsumnet.Design(respondents=(30, 300)), seed=seed) for seed in range(20))
    assert not any(sample_of(survey).looks_coded for survey, _ in surveys)


@pytest.mark.parametrize("labelled", [range(1, 21), [1]])
def test_a_range_of_valid_counts_is_no_band(answers, declaration, labelled):
    labels = {0: "None"} | dict.fromkeys(labelled, "1 to 20")
    assert labelled_survey(answers, dict.fromkeys(GROUPS, labels), **declaration).notes == ()


def test_yes_or_no_gets_a_warning_only_where_a_count_would_have_reached_two(declare, answers):
    [note] = declare(answers.assign(homeless=answers["homeless"].clip(upper=1))).notes
    assert note.startswith("Warning: the answers about 'homeless' are only 0 and 1")
    assert declare(answers.assign(homeless=[1] * 10 + [0] * 50)).notes == ()
