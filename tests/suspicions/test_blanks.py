import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.errors import InputError
from nsumnet.survey.declaration import sample_of

GROUPS = ["teachers", "nurses", "named_zoé", "homeless", "inject_drugs"]


@pytest.fixture(params=["frame", "csv", "xlsx"])
def read(request, declaration, tmp_path):
    def through(frame, **changes):
        if request.param == "frame":
            return nsumnet.Survey(frame, **declaration | changes)
        path = tmp_path / f"survey.{request.param}"
        (frame.to_csv if request.param == "csv" else frame.to_excel)(path, index=False)
        return nsumnet.read_survey(path, **declaration | changes)

    return through


@pytest.fixture
def blanked(answers):
    return answers.assign(**answers[GROUPS].replace(0, np.nan).astype(object))


@pytest.mark.parametrize("mark", ["N/A", ".d", "#REF!", "#¡DIV/0!"])
@pytest.mark.parametrize("bands", [None, "labels"])
def test_a_mark_among_empty_cells_is_not_zero(read, answers, blanked, mark, bands):
    blanked.loc[:3, "homeless"] = mark
    survey = read(blanked, blank_is_zero=True, bands=bands)
    np.testing.assert_array_equal(sample_of(survey).hidden[0], [np.nan] * 4 + [*answers["homeless"][4:]])
    assert any(note.startswith("Warning") and mark in note for note in survey.notes)


@pytest.mark.parametrize(("mark", "warned"), [("NA", False), (".", False), ("N/A", True)])
def test_without_empty_cells_the_commonest_mark_is_the_blank(read, answers, blanked, mark, warned):
    survey = read(blanked.fillna(mark), blank_is_zero=True)
    np.testing.assert_array_equal(sample_of(survey).hidden[0], answers["homeless"])
    assert any(note.startswith("Warning") for note in survey.notes) == warned


def test_an_error_cell_is_no_answer_and_is_named(read, answers):
    survey = read(answers.assign(nurses=["#DIV/0!", *answers["nurses"][1:]]))
    assert sample_of(survey).sampling.respondents == 59
    assert "'nurses' (1, such as '#DIV/0!')" in survey.notes[-1]


@pytest.mark.parametrize(("unasked", "mention"), [(slice(0, 60), "a run from row 1"), (slice(0, None, 2), "'wave'")])
def test_a_wave_that_was_not_asked_is_not_all_zeros(declare, blanked, unasked, mention):
    frame = pd.concat([blanked] * 2, ignore_index=True).assign(id=0, wave=[2019, 2024] * 60)
    frame.iloc[unasked, frame.columns.get_loc("nurses")] = np.nan
    assert mention in declare(frame, blank_is_zero=True).notes[0]


def test_a_filter_question_rightly_explains_the_blanks(declare, blanked):
    frame = blanked.assign(any_nurses=blanked["nurses"].notna(), any_homeless=blanked["homeless"].notna())
    assert len(declare(pd.concat([frame, frame[::-1].assign(id=0)]), blank_is_zero=True).notes) == 1


@pytest.mark.parametrize("other", ["ard/teachers", "teachers_v2", "Teachers.1"])
@pytest.mark.parametrize("blank_is_zero", [False, True])
def test_a_question_in_two_columns_is_named_and_zeros_are_not_advised(read, answers, other, blank_is_zero):
    late, counts = answers.index >= 30, answers["teachers"].clip(lower=1)
    frame = answers.assign(teachers=counts.mask(late), **{other: counts.where(late)})
    notes = read(frame, blank_is_zero=blank_is_zero).notes
    assert f"'{other}' where 'teachers' is blank" in notes[0]
    assert "--blank-is-zero" not in " ".join(notes)


def test_the_error_names_a_column_that_holds_all_of_the_answers(declare, answers):
    with pytest.raises(InputError, match="There are answers in 'ard/teachers'") as raised:
        declare(answers.assign(**{"teachers": np.nan, "ard/teachers": answers["teachers"]}))
    assert "--blank-is-zero" not in str(raised.value)


def test_the_rows_of_a_repeating_instrument_are_no_respondents(read, declare, answers):
    visits = pd.concat([answers[["id"]].assign(redcap_repeat_instrument="visit")] * 2)
    frame = pd.concat([answers, visits]).sort_values("id", kind="stable")
    survey = read(frame)
    assert survey.notes == ("Left out: 120 rows without counts, which belong to a REDCap repeating instrument.",)
    assert read(frame, weights=None, cluster=None, strata=None).notes == survey.notes
    ours, theirs = sample_of(survey), sample_of(declare())
    variances = [one.sampling.ratio_variance(np.nan_to_num(one.hidden), one.total) for one in (ours, theirs)]
    np.testing.assert_allclose(*variances)


def test_zeros_are_not_advised_where_zeros_were_written(declare, answers):
    answers.loc[:19, "nurses"] = np.nan
    assert "--incomplete" in declare(answers).notes[0]
    assert "--blank-is-zero" not in declare(answers).notes[0]


@pytest.mark.parametrize("bands", [None, {count: (count, count) for count in range(20)}])
def test_a_row_without_weight_may_hold_anything(declare, answers, bands):
    frame = answers.astype(object)
    frame.loc[:1, ["weight", "nurses", "homeless", "village"]] = [[0, -888, "refused", None], [0, 1e12, 99, 1]]
    answers.loc[:1, "weight"] = 0
    ours, theirs = declare(frame, bands=bands), declare(answers, bands=bands)
    assert ours.notes == theirs.notes
    np.testing.assert_array_equal(sample_of(ours).sampling.cluster_starts, sample_of(theirs).sampling.cluster_starts)
