"""What Windows does, imitated: pipes in cp1252, files that Excel locks, and shells that quote otherwise."""

import builtins
import io
import os
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main
from nsumnet.cli.shells import command_lines
from nsumnet.output.progress import progress_bar

NAME = "бездомні"
QUICK = ["--models", "killworth", "--replicates", "50"]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def survey(answers):
    answers.rename(columns={"homeless": NAME}).to_csv("survey.csv")
    Path("known.csv").write_text("teachers,18400\nnurses,9250\n")
    return ["survey.csv", "--known", "known.csv", "--population", "2000000", "--hidden", NAME]


def run(*arguments, charset="utf-8"):
    return CliRunner(charset).invoke(main, arguments, catch_exceptions=False)


def test_a_pipe_in_cp1252(survey):
    text = run("estimate", *survey, *QUICK, "--visibility", f"{NAME}=0.5", charset="cp1252")
    assert text.exit_code == 0
    assert ascii(NAME)[1:-1] in text.stdout
    assert "cp1252, lacks some letters" in text.stderr
    table = run("estimate", *survey, *QUICK, "--format", "csv", charset="cp1252")
    assert table.stdout_bytes.decode().startswith("model,group,")
    assert NAME in table.stdout_bytes.decode()
    assert "lacks some letters" not in table.stderr


def test_printing_from_python_in_cp1252(answers, declaration, monkeypatch):
    survey = nsumnet.Survey(answers.rename(columns={"homeless": NAME}), **declaration | {"hidden": NAME})
    fit = nsumnet.estimate(survey, models="killworth", replicates=50)
    assert NAME in str(fit)
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    print(survey, fit, sep="\f")
    assert [ascii(NAME)[1:-1] in text for text in stream.buffer.getvalue().decode("cp1252").split("\f")] == [True] * 2


@pytest.mark.parametrize("command", main.commands)
def test_help_suits_every_code_page(command):
    assert run(command, "--help").stdout.isascii()


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_in_cp1252(monkeypatch, terminal):
    monkeypatch.setattr(sys, "stderr", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    monkeypatch.setattr(stream, "isatty", lambda: terminal)
    with progress_bar("Training", 2) as advance:
        advance(1)
    assert b"100%" in stream.buffer.getvalue()


def test_a_workbook_holds_what_the_csv_does_and_the_notes(survey):
    csv = run("degrees", *survey, "--keep", "region", "--top-code", "5", "--format", "csv")
    assert run("degrees", *survey, "--keep", "region", "--top-code", "5", "--output", "sizes.XLSX").exit_code == 0
    sheets = pd.read_excel("sizes.XLSX", sheet_name=None, engine="calamine")
    pd.testing.assert_frame_equal(sheets["results"], pd.read_csv(io.StringIO(csv.stdout)), check_dtype=False)
    assert list(sheets["notes"]["note"]) == [line.removeprefix("Note: ") for line in csv.stderr.splitlines()] != []
    assert "--output" in run("estimate", *survey, "--format", "xlsx").stderr


def test_each_check_has_its_sheet(survey):
    assert run("check", *survey, "--models", "standard,sbm", "--output", "checks.xlsx").exit_code == 0
    assert list(pd.read_excel("checks.xlsx", sheet_name=None, engine="calamine")) == ["back", "fit", "compare", "notes"]


@pytest.fixture(params=["opening", "renaming"])
def lock(request, monkeypatch):
    owner, function = (builtins, "open") if request.param == "opening" else (os, "replace")
    real = getattr(owner, function)

    def unless_locked(*arguments, **options):
        if any("locked" in os.path.basename(str(argument)) for argument in arguments[:2]):
            raise PermissionError(13, "The process cannot access the file")
        return real(*arguments, **options)

    def lock(name):
        Path(name).write_text("old")
        monkeypatch.setattr(owner, function, unless_locked)

    return lock


@pytest.mark.parametrize(
    ("arguments", "locked", "work"),
    [
        ("estimate SURVEY --output locked.xlsx", "locked.xlsx", "estimate"),
        ("estimate SURVEY --plot locked.pdf", "locked.pdf", "estimate"),
        ("break-down SURVEY --by region --output locked.csv", "locked.csv", "areas.breakdown.break_down"),
        ("degrees SURVEY --output locked.csv", "locked.csv", "degree.network_sizes.degrees"),
        ("check SURVEY --plot locked.pdf", "locked-fit.pdf", "cli.check_command.back_estimate"),
        ("visibility --example --output locked.csv", "locked.csv", "cli.visibility_command.measure_visibility"),
        ("combine known.csv --output locked.csv", "locked.csv", "consensus.combining.combine"),
        ("plan SURVEY --output locked.csv", "locked.csv", "planning.planner.plan"),
        ("report SURVEY --output locked.html", "locked.html", "reporting.document.Analysis"),
        ("assess sbm --output locked.csv", "locked.csv", "assess"),
        ("train sbm --output locked", "locked", "train"),
    ],
)
def test_a_locked_output_is_found_before_the_work(survey, lock, monkeypatch, arguments, locked, work):
    lock(locked)
    monkeypatch.setattr(f"nsumnet.{work}", None)
    result = run(*arguments.replace("SURVEY", " ".join(survey)).split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"Cannot write {locked}: it is locked, or open in another program" in result.stderr
    assert sorted(os.listdir()) == sorted(["survey.csv", "known.csv", locked])
    assert Path(locked).read_text() == "old"


def test_and_by_report(example, lock, monkeypatch):
    lock("locked.html")
    monkeypatch.setattr("nsumnet.reporting.document.Analysis", None)
    with pytest.raises(nsumnet.InputError, match="Close it"):
        nsumnet.report(example, "locked.html")


@pytest.mark.parametrize(
    ("word", "on_windows"),
    [
        ("--missing-codes=-9,99", []),
        ("my survey.csv", ['"my survey.csv"']),
        (r"data\new.csv", [r"data\new.csv"]),
        ("men's & boys'", ["\"men's & boys'\""]),
        ("@a,", ['"@a,"']),
        ("US$ 5", ['"US$ 5"', '"US`$ 5"']),
        ('a "b"', ['"a ""b"""', '"a `"b`""']),
        ("my folder\\", [r'"my folder\\"', '"my folder\\"']),
    ],
)
def test_each_shell_gets_its_own_quoting(word, on_windows):
    posix, *others = command_lines(["nsumnet", word]).values()
    assert shlex.split(posix) == ["nsumnet", word]
    assert others == [f"nsumnet {quoted}" for quoted in on_windows]
