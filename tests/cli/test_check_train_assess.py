import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, answers, declaration):
    monkeypatch.chdir(tmp_path)
    answers.to_csv("survey.csv", index=False)
    pd.Series(declaration["known"], name="size").rename_axis("group").to_csv("known.csv")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


SURVEY = "survey.csv --known known.csv --population 2000000"


def test_check_runs_all_three_and_saves_their_figures(run, tmp_path):
    result = run(f"check {SURVEY} --hidden homeless --models standard,sbm,killworth --format json --plot c.png")
    tables = json.loads(result.stdout)
    assert {name: len(rows) for name, rows in tables.items()} == {"back": 9, "fit": 10, "compare": 2}
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["c-back.png", "c-compare.png", "c-fit.png"]


def test_check_needs_no_hidden_group_and_skips_what_cannot_apply(run):
    result = run(f"check {SURVEY} --models killworth")
    assert "of 3" in result.stdout
    assert result.stderr.count("a check is skipped") == 2


def test_check_gives_one_table_as_csv(run):
    assert "--only" in run(f"check {SURVEY} --format csv").stderr
    table = pd.read_csv(io.StringIO(run(f"check {SURVEY} --only compare --format csv").stdout))
    assert table["probability"].sum() == pytest.approx(1)


def test_train_is_the_remedy_for_a_survey_out_of_range(run, needs, answers):
    needs("torch")
    answers.head(20).to_csv("survey.csv", index=False)
    trained = run(
        "train standard --respondents 10:40 --known-groups 2:5 --known-prevalence 0.01:0.1 --prior mu=uniform:5:7 "
        "--simulations 400 --epochs 3 --name small --output small.safetensors"
    )
    assert "95% coverage" in trained.stderr
    assert nsumnet.load_estimator("small.safetensors").prior["mu"] == nsumnet.Uniform(5, 7)
    sizes = run(f"estimate {SURVEY} --hidden homeless --models standard,small.safetensors --format csv").stdout
    assert pd.read_csv(io.StringIO(sizes))[["model", "status"]].values.tolist() == [
        ["standard", "out_of_range"],
        ["small", "ok"],
    ]

    assessed = run("assess small.safetensors --surveys 50 --format csv --plot a.svg --plot-kind calibration")
    assert len(pd.read_csv(io.StringIO(assessed.stdout))) == 16
    assert "is an input" in run("assess small.safetensors --output small.safetensors").stderr


def test_assess_takes_the_papers_setting(run, needs):
    needs("joblib", "statsmodels")
    assert "log_prevalence_3" in run("assess latent --model latent_paper --paper --surveys 20").stdout


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--prior mu=gamma:1:2", "uniform"),
        ("--prior mu=uniform:5:3", "lower < upper"),
        ("--respondents many", "integer"),
        ("--protocol paper", "--summary rows"),
    ],
)
def test_a_bad_option_is_explained(run, option, message):
    result = run(f"train standard --output x.safetensors {option}")
    assert result.exit_code != 0
    assert message in result.stderr
