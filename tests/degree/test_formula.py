"""What a formula may say, and how each kind of column is taken."""

import numpy as np
import pandas as pd
import pytest

from nsumnet import InputError
from nsumnet.degree.covariates import model_matrix
from nsumnet.degree.formula import read_formula
from nsumnet.survey.declaration import labelled_survey, sample_of

AGE = np.arange(20.0, 80)


@pytest.fixture
def coded(answers, declaration):
    def matrix(formula, labels=None, **columns):
        frame = answers.assign(**{"age": AGE, "sex": ["m", "f", "f"] * 20} | columns)
        survey = labelled_survey(frame, labels, **declaration, missing_codes=99)
        found = model_matrix(survey, read_formula(formula))
        table = pd.DataFrame(found.columns, sample_of(survey).rows[found.rows], found.names).sort_index()
        return table, " ".join(found.notes)

    return matrix


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("~ age + sex", "age sex[m]"),
        ("degree~1+SEX+age+sex", "SEX[m] age sex[m]"),
        ("sex * age", "sex[m] age sex[m]:age"),
        ("~ sex:age", "sex[f]:age sex[m]:age"),
        ("~ (sex + age):id - id:sex", "age:id"),
        ("~ region", "region[North] region[South]"),
        ("~ relevel(factor(region), ref = 'north')", "region[Côte] region[South]"),
        ("~ C(sex) + np.log(Q('age'))", "sex[m] log(age)"),
    ],
)
def test_terms_are_named_and_ordered_as_written(coded, formula, terms):
    assert list(coded(formula)[0]) == terms.split()


@pytest.mark.parametrize(
    ("term", "values"),
    [
        ("log(age + 1)", np.log1p(AGE)),
        ("I((age - 40)^2)", (AGE - 40) ** 2),
        ("I(age**-1)", 1 / AGE),
        ("sqrt(I(age / 10))", np.sqrt(AGE / 10)),
        ("I(age >= 30)", AGE >= 30),
        ("scale(age)", (AGE - AGE.mean()) / AGE.std()),
        ("center(age)", AGE - AGE.mean()),
    ],
)
def test_transformations(coded, term, values):
    assert coded(term, weight=1)[0].iloc[:, 0].to_numpy() == pytest.approx(values.astype(float))


@pytest.mark.parametrize(
    "formula",
    [
        "~ open('made', 'w')",
        "~ I(open('made', 'w'))",
        "~ age.to_csv('made')",
        "~ {open('made', 'w')}",
        "~ `open('made', 'w')`",
        "~ relevel(sex, open('made', 'w'))",
        "~ age; open('made', 'w')",
        "~ I(age + id)",
        *("", "~", "~ 1", "~ 0 + age", "~ age - 1", "~ age +", "~ log(age", "~ age sex", "~ age-group", "y ~ age"),
        *("~ .", "~ (age | sex)", "~ age^2", "~ agee", "~ log(sex)", "~ log(age - 20)", "~ factor(log(age))"),
        *("~ relevel(sex, 'x')", "~ factor(id)", "(" * 500 + "age" + ")" * 500, "*".join("abcdefghijklmnop"), ["age"]),
    ],
    ids=lambda formula: str(formula)[:30],
)
def test_anything_else_is_refused_and_nothing_is_run(coded, formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        coded(formula)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["age group", "ard/âge (ans)", "2024", "class", "C", "log", "a.b", "उम्र", "x:1[T.0]"])
def test_any_name_may_be_quoted_and_a_word_need_not_be(coded, name):
    spellings = [f"`{name}`", f'Q("{name}")', *[name] * (name in ("class", "C", "log", "a.b", "उम्र"))]
    for spelling in spellings:
        assert coded(f"~ {spelling}", **{name: AGE})[0][name].tolist() == AGE.tolist()


def test_categories_labels_and_truth_values_are_factors_in_their_own_order(coded):
    school = pd.Categorical(["high", "low", "mid"] * 20, ["none", "low", "mid", "high"])
    table, notes = coded("school + rich", school=school, rich=AGE > 50)
    assert list(table) == ["school[mid]", "school[high]", "rich[True]"]
    assert "'low' in 'school'" in notes
    labels = {"sex": {1: "Male", 2: "Female"}}
    assert list(coded("sex", labels, sex=[2, 1] * 30)[0]) == ["sex[Female]"]
    for level in ("2", "'Female'"):
        assert list(coded(f"relevel(sex, {level})", labels, sex=[2, 1] * 30)[0]) == ["sex[Male]"]
    assert list(coded("numeric(sex)", labels, sex=[2, 1] * 30)[0]) == ["sex"]


def test_numbers_that_may_be_codes_get_a_word(coded):
    assert "Warning" not in coded("age")[1]
    assert "write factor(zone)" in coded("zone", zone=[1, 2, 3] * 20)[1]
    assert "even 79 ('Refused')" in coded("age", {"age": {79: "Refused"}})[1]
    assert "even 99" in coded("age", age=[*AGE[1:], 99])[1]
    assert coded("age", age=[f"{age:g}" for age in AGE])[0]["age"].tolist() == AGE.tolist()
    with pytest.raises(InputError, match="too large"):
        coded("age", age=[np.inf, *AGE[1:]])
    with pytest.raises(InputError, match="not numbers: 'refused' in row 60"):
        coded("age", age=[*map(str, AGE[1:]), "refused"])


def test_blanks_are_left_out_with_a_note(coded):
    table, notes = coded("scale(age) + sex", age=[np.nan, *AGE[1:]], sex=["x", None, " ", *["m", "f", "f"] * 19])
    assert table.index.tolist() == list(range(3, 60))
    assert list(table) == ["scale(age)", "sex[m]"]
    assert "leave out 3 respondents" in notes
    with pytest.raises(InputError, match="No respondent in use has a value in 'age'"):
        coded("age", age=np.nan)
    with pytest.raises(InputError, match="Every respondent has a blank"):
        coded("age + sex", age=[np.nan, 1] * 30, sex=["m", None] * 30)
