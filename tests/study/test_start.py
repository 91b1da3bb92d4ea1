import re
from pathlib import Path

import pyreadstat
import pytest

from nsumnet.study.reading import read_study, read_survey


def offered(key):
    return re.findall(rf"^# {key} = (.*)", Path("study.toml").read_text(encoding="utf-8"), re.MULTILINE)


def test_it_suggests_and_leaves_the_choice(run, folder, answers):
    frame = answers.rename(columns={"weight": "v9", "named_zoé": "zoe"}).assign(age=answers["id"] + 17, note="Orlenko")
    labels = {"homeless": "People with\nno home", "v9": "Sampling weight"}
    pyreadstat.write_dta(frame.assign(height=frame["v9"] + 1), folder / "a.dta", column_labels=labels)
    assert run("init", str(folder / "a.dta")).exit_code == 0
    text = Path("study.toml").read_text(encoding="utf-8")
    assert read_study("study.toml").keys == {"survey": "../project/a.dta"}
    assert [name for name in frame if not re.search(rf"^##   {name}\b", text, re.MULTILINE)] == []
    assert "homeless  People with no home" in text
    assert "Orlenko" not in text
    assert (offered("weights"), offered("cluster"), offered("by")) == (['"v9"'], ['"village"'], ['"region"'])
    counts = set(re.findall(r"\w+", *offered("hidden")))
    assert {"nurses", "homeless", "inject_drugs"} <= counts <= {"teachers", "nurses", "zoe", "homeless", "inject_drugs"}

    text = re.sub("^# (weights|cluster)", r"\1", text, flags=re.MULTILINE)
    Path("study.toml").write_text(text + 'population = 2e6\nknown.teachers = 18400\nhidden = "homeless"', "utf-8")
    survey = read_survey("study.toml")
    assert (survey.weights, survey.cluster) == ("v9", "village")


def test_bands_and_awkward_names(run, answers):
    name = 'a "b"\nhidden = 1'
    answers[["id"]].assign(**{name: ["0", "2-4", "5+"] * 20}).to_csv("my survey.csv", index=False)
    assert run("init", "my survey.csv").exit_code == 0
    assert read_study("study.toml").keys == {"survey": "my survey.csv"}
    assert offered("bands") == ['"labels"']


def test_the_path_is_from_the_studys_folder(run, folder):
    assert run("init", str(folder / "data/survey.csv"), "--output", str(folder / "mine.toml")).exit_code == 0
    assert read_study(folder / "mine.toml").keys == {"survey": "data/survey.csv"}


def test_it_never_writes_over_a_file(run, folder):
    Path("study.toml").write_text("mine")
    result = run("init", str(folder / "data/survey.csv"))
    assert (result.exit_code, Path("study.toml").read_text()) == (1, "mine")
    assert "--output" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("absent.csv", "does not exist"), ("old.csv --output a.csv", ".toml"), ("old.csv --encoding none", "cp1252")],
)
def test_nothing_is_written_after_a_mistake(run, arguments, message):
    Path("old.csv").write_bytes("zoé,b\n1,2\n".encode("cp1252"))
    assert message in run("init", *arguments.split()).stderr
    assert [path.name for path in Path().iterdir()] == ["old.csv"]
