import numpy as np
import pandas as pd
import pytest

from nsumnet import Survey
from nsumnet.errors import InputError
from nsumnet.suspicions.rows import check_rows

GROUPS = ["teachers", "nurses", "named_zoé", "homeless", "inject_drugs"]


def stacked(*parts):
    return pd.concat([part.to_frame().T if isinstance(part, pd.Series) else part for part in parts], ignore_index=True)


def by(frame, column, summary, above=False):
    blocks = [[block, summary(block)] for _, block in frame.groupby(column, sort=False)]
    return stacked(*(part for block in blocks for part in (block[::-1] if above else block)))


def total(frame):
    return frame[GROUPS].sum()


def mean(frame, decimals=2):
    return frame[GROUPS].mean().round(decimals)


def named(summary, label):
    return pd.concat([summary, pd.Series({"id": label})])


FORMS = {
    "last": (lambda f: stacked(f, total(f)), "in row 61"),
    "first": (lambda f: stacked(total(f), f), "in row 1,"),
    "sorted into the middle": (lambda f: stacked(f[:17], total(f), f[17:]), "in row 18"),
    "after other statistics": (lambda f: stacked(f, f[GROUPS].max(), f[GROUPS].std(), total(f)), "in row 63"),
    "at both ends": (lambda f: stacked(total(f), f, total(f)), "in row 1, row 62"),
    "subtotals": (lambda f: by(f, "region", total), "row 21, row 42, row 63"),
    "subtotals above": (lambda f: by(f, "region", total, above=True), "row 1, row 22, row 43"),
    "a lone subtotal": (lambda f: stacked(f[:40], total(f[20:40]), f[40:]), "in row 41"),
    "a lone subtotal above": (lambda f: stacked(f[:20], total(f[20:40]), f[20:]), "in row 21"),
    "small subtotals": (lambda f: by(f, "village", total), "row 6, row 12"),
    "mean": (lambda f: stacked(f, mean(f, 15)), "in row 61"),
    "mean first": (lambda f: stacked(mean(f, 1), f), "in row 1,"),
    "rounded mean": (lambda f: stacked(f, named(mean(f, 0), "Average")), "in row 61"),
}


@pytest.mark.parametrize("form", FORMS)
def test_summaries_are_refused_wherever_they_stand(declare, answers, form):
    arrange, message = FORMS[form]
    with pytest.raises(InputError, match=message):
        declare(arrange(answers))


def test_codes_gaps_and_a_top_code_do_not_hide_a_total(declare, answers):
    answers.loc[:1, "nurses"] = [99, np.nan]
    for added in (answers, answers.replace({"nurses": {99: np.nan}})):
        with pytest.raises(InputError, match="totals"):
            declare(stacked(answers, total(added)), top_code=30, missing_codes=99, weights=None)


def test_a_summary_without_weight_is_left_out(declare, answers):
    frame = stacked(answers, total(answers)).fillna({"weight": 0})
    assert "60 respondents" in repr(declare(frame, cluster=None, strata=None))


def test_a_label_alone_gets_a_warning_unless_it_is_a_common_answer(declare, answers):
    assert "totals or means count as respondents: row 60" in declare(answers.assign(id=[*range(59), "Total"])).notes[0]
    assert declare(answers.assign(income=["Average", "Low"] * 30)).notes == ()


def test_means_that_cannot_be_told_from_imputed_answers_get_a_warning(declare, answers):
    answers.loc[0, GROUPS] = np.nan
    assert "not whole numbers" in declare(answers.fillna(answers[GROUPS].mean())).notes[0]
    frame = stacked(answers[1:], pd.Series(dict.fromkeys(GROUPS, 4)))
    notes = declare(frame, weights=None, cluster=None, strata=None).notes
    assert "look like totals or means count as respondents: row 60" in notes[0]


@pytest.mark.parametrize("groups", [1, 2, 3, 5, 12])
def test_true_respondents_are_not_refused_by_chance(groups):
    rng = np.random.default_rng(groups)
    for rows in [6, 10, 30, 200] * 15 + [50_000]:
        rates = rng.lognormal(rng.uniform(-2, 2), 1.2, rows) * rng.gamma(1, 1, (groups, rows))
        counts = rng.poisson(rates).astype(float)
        heaped = np.where(counts > 7, np.round(counts / 5) * 5, counts)
        for table in (counts, heaped, np.where(counts > 1, counts + 0.5, counts)):
            assert check_rows(pd.DataFrame(table.T), table) == []


@pytest.mark.parametrize("label", ["Total général", "Итого", "合计", "Jumlah"])
def test_a_total_that_no_longer_adds_up_is_refused_by_its_name(declare, answers, label):
    with pytest.raises(InputError, match="row 59"):
        declare(stacked(answers[2:], named(total(answers), label)).fillna(answers.iloc[0]))


def test_an_answer_of_average_does_not_make_a_total_of_a_chance_sum(declare, answers):
    answers.loc[57, GROUPS] = answers.loc[54:56, GROUPS].sum()
    frame = answers.drop(columns="region").assign(health=["good", "average", "poor"] * 19 + ["average"] * 3)
    assert declare(frame, strata=None).notes == ()


@pytest.mark.parametrize(
    ("arrange", "mention"),
    [
        (lambda f: stacked(f, f[20:40]), "'id' and the answers of earlier rows are repeated in 20 rows"),
        (lambda f: stacked(f, f), "60 rows or more, from row 61"),
        (lambda f: stacked(f, f[::20]).sample(frac=1, random_state=0).assign(time=range(63)), "3 rows"),
        (lambda f: stacked(f, f[5:9]).assign(id=lambda g: "uuid:" + g["id"].astype(str)), "4 rows"),
    ],
)
def test_copies_get_a_warning(declare, answers, arrange, mention):
    [note] = declare(arrange(answers)).notes
    assert note.startswith("Warning")
    assert mention in note


def test_copies_without_an_identifier_are_told_by_their_unusual_answers(example):
    frame = example.data[[*example.known, *example.hidden]]
    twice = stacked(frame, frame[:200]).sample(frac=1, random_state=0)
    survey = Survey(twice, known=example.known, hidden=example.hidden, population=example.population)
    assert "the unusual answers of earlier rows are repeated" in survey.notes[0]


def test_a_panel_a_household_and_a_sum_are_no_identifiers_of_copies(declare, answers):
    answers.loc[30:33, GROUPS] = answers.loc[:3, GROUPS].to_numpy()
    frame = answers.assign(id=answers.index % 30, household=answers.index // 2)
    assert declare(frame.assign(score=answers[GROUPS] @ [101, 103, 107, 109, 113])).notes == ()


def test_a_copy_without_weight_is_left_out(declare, answers):
    assert "twice" not in " ".join(declare(stacked(answers, answers.assign(weight=0))).notes)
