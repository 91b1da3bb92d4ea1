import csv
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main

QUICK = ["--models", "killworth", "--replicates", "50"]
CONTROLS = "\r\x1b\x07\x7f\x85\x9b\u202e\u2066\u2028"
NAME = f"a{CONTROLS}=1+1"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False, color=True)


@pytest.fixture
def named(answers):
    def estimate(name, *arguments):
        answers.rename(columns={"homeless": name}).to_csv("~survey.csv", quoting=csv.QUOTE_ALL)
        Path("~known.csv").write_text("teachers,18400\nnurses,9250\n")
        survey = ["~survey.csv", "--known", "~known.csv", "--population", "2000000", "--hidden", name]
        return run("estimate", *survey, *QUICK, *arguments)

    return estimate


def test_a_name_cannot_leave_its_cell(named):
    assert named("a\r=1+1", "--output", "~sizes.csv").exit_code == 0
    with open("~sizes.csv", newline="") as file:
        assert [row["group"] for row in csv.DictReader(file)] == ["a\r=1+1"]


@pytest.mark.parametrize("form", ["table", "json"])
def test_a_name_cannot_act_on_the_terminal(named, form):
    result = named(NAME, "--format", form, "--visibility", f"{NAME}=0.5")
    assert result.exit_code == 0
    assert not set(CONTROLS) & set((result.stdout_bytes + result.stderr_bytes).decode())
    assert json.loads(result.stdout)[0]["group"] == NAME if form == "json" else r"a\r\x1b" in result.stdout


@pytest.mark.parametrize("arguments", [["--visibility", NAME], ["--output", f"{NAME}/sizes.csv"]])
def test_nor_through_an_error(arguments):
    result = run("estimate", "--example", *arguments)
    assert result.exit_code != 0
    assert not set(CONTROLS) & set(result.stderr_bytes.decode())


def test_nor_in_a_notebook(answers, declaration):
    survey = nsumnet.Survey(answers.rename(columns={"homeless": NAME}), **declaration | {"hidden": NAME})
    fit = nsumnet.estimate(survey, models="killworth", replicates=50, visibility={NAME: 0.5})
    assert not set(CONTROLS) & set(repr(fit) + fit._repr_html_())


def test_a_name_that_no_font_has_gets_one_note(named, recwarn):
    assert named("\U000f0000\U00018b00", "--plot", "sizes.png").stderr.count("No installed font") == 1
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


@pytest.mark.parametrize("name", ["sizes.xls", "sizes.DTA", "sizes.csv.gz", "sizes.pdf"])
def test_an_ending_that_promises_another_format_is_refused(name):
    result = run("estimate", "--example", *QUICK, "--output", name)
    assert result.exit_code == 1
    assert ".csv" in result.stderr
    assert not Path(name).exists()


@pytest.mark.parametrize("arguments", [["sizes"], ["sizes.txt"], ["run.1"], ["sizes.xls", "--format", "table"]])
def test_any_other_ending_gets_text(arguments):
    assert run("estimate", "--example", *QUICK, "--output", *arguments).exit_code == 0
    assert Path(arguments[0]).read_text() == run("estimate", "--example", *QUICK).stdout


@pytest.mark.parametrize("redirection", ["> /dev/full", ">&-"])
def test_a_full_or_closed_standard_output(needs, redirection):
    needs(Path("/dev/full").exists(), reason="there is no /dev/full")
    command = f'"{sys.executable}" -m nsumnet estimate --example {" ".join(QUICK)} {redirection}'
    result = subprocess.run(command, shell=True, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: Cannot write to standard output")
    assert result.stderr.count("\n") == 1


def test_the_command_leaves_pandas_as_it_was():
    before = pd.get_option("mode.string_storage")
    assert run("estimate", "--example", *QUICK).exit_code == 0
    assert pd.get_option("mode.string_storage") == before


def test_train_refuses_its_output_before_training(monkeypatch):
    monkeypatch.setattr(nsumnet, "train", None)
    Path("locked").touch(0o444)
    assert "read-only" in run("train", "standard", "--output", "locked").stderr


def test_an_estimator_is_not_lost_when_its_folder_goes(monkeypatch, tmp_path):
    def train(*_, **__):
        Path("folder").rmdir()
        return nsumnet.load_estimator("standard")

    Path("folder").mkdir()
    monkeypatch.setattr(nsumnet, "train", train)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = run("train", "standard", "--output", "folder/mine.safetensors")
    (spare,) = tmp_path.glob("nsumnet-*/*")
    assert result.exit_code == 1
    assert str(spare) in result.stderr
    assert nsumnet.load_estimator(spare).name == "standard"
