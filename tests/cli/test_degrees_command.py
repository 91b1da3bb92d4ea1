import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main

SURVEY = "degrees survey.csv --known known.csv --population 2000000"


@pytest.fixture
def run(tmp_path, monkeypatch, answers, declaration):
    monkeypatch.chdir(tmp_path)
    answers.loc[4, "nurses"] = np.nan
    answers.to_csv("survey.csv", index=False)
    pd.Series(declaration["known"], name="size").rename_axis("group").to_csv("known.csv")
    return lambda line="": CliRunner().invoke(main, f"{SURVEY} {line}".split(), catch_exceptions=False)


def test_the_csv_joins_back_and_needs_no_hidden_group(run, answers, declaration, tmp_path):
    result = run("--keep id,region --output degrees.csv --plot degrees.png")
    table = pd.read_csv("degrees.csv")
    assert list(table.columns) == ["row", "id", "region", "estimate", "lower", "upper"]
    assert table["id"].tolist() == answers["id"].tolist()
    survey = nsumnet.Survey(answers, known=declaration["known"], hidden=[], population=2_000_000)
    assert table.iloc[:, 3:].to_numpy() == pytest.approx(nsumnet.degrees(survey).table.to_numpy(), nan_ok=True)
    assert "share one scale" in result.stderr
    assert (tmp_path / "degrees.png").read_bytes().startswith(b"\x89PNG")


def test_each_table_can_be_had(run):
    assert all(word in run("--by region").stdout for word in ("Côte", "median", "Overdispersion", "teachers"))
    summary = pd.read_csv(io.StringIO(run("--by region --table summary --format csv").stdout))
    assert summary["respondents"].tolist() == [20, 19, 20]
    assert [row["group"] for row in json.loads(run("--hidden homeless --table groups --format json").stdout)][3:] == [
        "homeless"
    ]
    assert len(run("--table respondents").stdout.splitlines()) == 61


@pytest.mark.parametrize(
    ("line", "text"), [("--by regoin", "region"), ("--keep di", "--keep"), ("--output survey.csv", "is an input")]
)
def test_mistakes_are_named(run, line, text):
    result = run(line)
    assert result.exit_code != 0
    assert text in result.stderr


def test_a_formula_gives_the_effects(run, tmp_path):
    result = run("--formula ~region --format csv --plot effects.png")
    assert pd.read_csv(io.StringIO(result.stdout))["term"].tolist() == ["region[North]", "region[South]"]
    assert (tmp_path / "effects.png").exists()
    assert run("--formula ~region --keep id --format csv").stdout.startswith("row,id,estimate")
    assert "need --formula" in run("--table effects").stderr
