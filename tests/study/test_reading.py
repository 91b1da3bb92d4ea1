import datetime
import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsumnet import InputError
from nsumnet.study import syntax
from nsumnet.study.reading import read_study, read_survey
from nsumnet.survey import reading
from nsumnet.survey.declaration import declaration_of


def test_it_is_the_survey_that_the_keywords_give(study, folder, declaration):
    more = 'top_code.teachers = 6\nlabels.homeless = "sans-abri à Paris"\ndenominators.homeless = [900_000, "adults"]'
    keywords = declaration | {
        "top_code": {"teachers": 6},
        "labels": {"homeless": "sans-abri à Paris"},
        "denominators": {"homeless": (900_000, "adults")},
    }
    found, expected = read_survey(Path(study(more))), read_survey(folder / "data/survey.csv", **keywords)
    assert (declaration_of(found), found.notes) == (declaration_of(expected), expected.notes)
    pd.testing.assert_frame_equal(found.data, expected.data)
    assert inspect.signature(read_survey) == inspect.signature(reading.read_survey)


def test_keywords_override_even_with_their_defaults(study):
    survey = read_survey(study("top_code = 3"), top_code=None, weights=None, hidden="homeless")
    assert (survey.top_code, survey.weights, survey.hidden, survey.cluster) == (None, None, ("homeless",), "village")
    with pytest.raises(InputError, match="nearest is 'weights'"):
        read_survey(study(), weigths=None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "spelling", [r'"data\new.csv"', r'"data\\new.csv"', r"'data\new.csv'", r'".\data\survey.csv"', r'"data\users.csv"']
)
def test_as_notepad_saves_it(study, folder, spelling, encoding):
    for name in ("new", "users"):
        (folder / f"data/{name}.csv").write_bytes((folder / "data/survey.csv").read_bytes())
    text = study.survey.replace('"data/survey.csv"', spelling) + 'labels.homeless = "Зоя" # in "C:\\x.csv"'
    assert read_survey(study(survey=text.replace("\n", "\r\n"), encoding=encoding)).labels == {"homeless": "Зоя"}


def test_escapes_that_a_program_wrote_are_kept(study, folder):
    (folder / "data/survey.csv").rename(folder / "data/é.csv")
    text = study.survey.replace('survey = "data/survey.csv"', "path = " + json.dumps("data\\é.csv"))
    assert len(read_survey(study(survey=text)).data) == 60


def test_the_ending_that_notepad_adds(study):
    renamed = Path(path := study()).rename(f"{path}.txt")
    assert len(read_survey(renamed).data) == 60
    with pytest.raises(InputError, match=r"Notepad saved it as .*study.toml.txt"):
        read_survey(path)


def test_a_name_with_dots_needs_no_quotes(study):
    survey = 'survey = "a.csv"\nhidden = ["sex.workers"]\nknown.man.divorced = 5\n'
    keys = read_study(study("labels.sex.workers = 'x'\n[visibility.sex.workers]\nseen = 0.5", survey)).keys
    assert (keys["known"], keys["labels"]) == ({"man.divorced": 5}, {"sex.workers": "x"})
    assert keys["visibility"] == {"sex.workers": {"seen": 0.5}}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("topcode = 30", "unknown key, 'topcode'. The nearest is 'top_code'"),
        ("missing-codes = 99", "nearest is 'missing_codes'"),
        ("[visibilty]\nhomeless = 0.5", "nearest is 'visibility'"),
        ("[estimate]\nmodel = 'sbm'", r"\[estimate\] of .* nearest is 'models'"),
        ("[estimate]\ntop_code = 30", "move it to the top"),
        ("[visibility.homeless]\ntransmission = 0.5\nlevel = 0.9", "'level'.* move it to the top"),
        ("[visibility.homeless]\nmember = 'a.csv'\naware = 'b'", "nearest is 'members'"),
        ("[visibility]\nmembers = 'a.csv'", r"Write \[visibility.GROUP\]"),
        ("[visibility.homeless]\nmembers.id = [1, 2]", "holds no answers"),
        ("network_size = 'n'\n[visibility.homeless]\nmembers = 'a.csv'", "'network_size' is about members"),
        ("output = 'a.csv'", "as --output"),
        ("degrees = 'relatives'", "not a key but a heading"),
        ("path = 'report.html'", "Keep one"),
        ("weights = 'id'", "Give each key once"),
        ("top_code = 1,000", "line 8.*'top_code = 1,000'.* numbers as"),
        ("title = “Mine”", "straight quotes"),
        ("title =", "That line is 'title ='"),
        (r'title = "a\c"', "Write / for each backslash"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(study, more, message):
    with pytest.raises(InputError, match=message):
        read_survey(study(more))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("data/known.csv", "known.csv", r"known names 'known.csv', but there is no file .*project/known.csv"),
        ("data/known.csv", r"data\table", r"A backslash, as in \\n or \\t"),
        ("data/known.csv", r"C:\Users\me\known.csv", "path on a Windows computer"),
        ("population = 2_000_000", "", "also needs population"),
        ('survey = "data/survey.csv"', "", "has 'known', but names no survey"),
        ('"data/survey.csv"', "3", "survey must name a file"),
    ],
)
def test_and_so_is_what_is_missing(study, folder, old, new, message):
    Path("known.csv").write_bytes((folder / "data/known.csv").read_bytes())
    with pytest.raises(InputError, match=message):
        read_survey(study(survey=study.survey.replace(old, new)))


def test_text_that_is_not_unicode(study):
    with pytest.raises(InputError, match="Save it again, with UTF-8"):
        read_survey(study('title = "Côte"', encoding="cp1252"))


TEXT = st.text(max_size=6) | st.sampled_from([r"a\n.csv", 'a".b', "a\nb.c", "\x7f\u202e"])
VALUES = st.recursive(
    TEXT | st.booleans() | st.integers(-9, 9) | st.floats(allow_nan=False) | st.just(datetime.date(2024, 3, 4)),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXT, inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.dictionaries(TEXT, VALUES, max_size=3))
def test_what_is_written_reads_back(keys):
    Path("written.toml").write_text(syntax.as_toml(keys), encoding="utf-8")
    assert syntax.read_toml(Path("written.toml")) == syntax.tomllib.loads(syntax.as_toml(keys)) == keys
