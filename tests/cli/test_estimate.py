import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main

FILE = ["survey.csv", "--known", "known.csv", "--population", "2,000,000"]
DESIGN = ["--weights", "weight", "--cluster", "village", "--strata", "region"]
QUICK = ["--models", "killworth", "--replicates", "50"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch, answers, declaration):
    monkeypatch.chdir(tmp_path)
    answers.to_csv("survey.csv", index=False)
    pd.Series(declaration["known"], name="size").to_csv("known.csv")


def run(*arguments):
    return CliRunner().invoke(main, ["estimate", *arguments], catch_exceptions=False)


def sizes(*arguments):
    result = run(*arguments, "--format", "csv")
    assert result.exit_code == 0, result.stderr
    # pandas' own parser may be off in the last digit.
    exact = dict.fromkeys(["estimate", "lower", "upper", "prevalence", "prevalence_lower", "prevalence_upper"], float)
    return pd.read_csv(io.StringIO(result.stdout), converters=exact)


def test_the_example_runs_with_the_default_models():
    result = run("--example")
    assert result.exit_code == 0
    assert all(word in result.stdout.lower() for word in ("field", "killworth", "female sex workers"))
    assert "simulated" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "widened"),
    [
        (FILE, [True, True]),
        ([*FILE, "--alike"], [False, False]),
        (["--alike", *FILE], [False, False]),
        ([*FILE, "--alike", "inject_drugs"], [True, False]),
    ],
)
def test_alike_takes_all_hidden_groups_or_those_named(arguments, widened):
    assert sizes(*arguments, "--hidden", "homeless,inject_drugs", "--models", "field")["widened"].tolist() == widened


def test_a_built_in_survey_takes_alike():
    assert sizes("--example", "--alike=msm,sex_workers", "--models=field")["widened"].tolist() == [False, False, True]


def test_esphs_gives_the_value_from_r(esphs_folder, monkeypatch):
    monkeypatch.setenv("NSUMNET_ESPHS", str(esphs_folder))
    assert sizes("--esphs", *QUICK, "--hidden", "msm")["estimate"].item() == pytest.approx(2038.699806)


def test_every_option_reaches_the_estimate_and_csv_loses_no_digit(answers, declaration):
    survey = nsumnet.Survey(answers, **declaration, top_code={"teachers": 5}, missing_codes=[-8, 6])
    visibility = {"homeless": (0.5, 0.3, 0.7), "inject_drugs": 0.8}
    fit = nsumnet.estimate(
        survey, models=["pimle", "killworth"], level=0.8, visibility=visibility, replicates=50, seed=3
    )
    printed = sizes(
        *FILE,
        *DESIGN,
        *["--hidden", "homeless, inject_drugs", "--top-code", "teachers=5", "--missing-codes", "-8,6"],
        *["--models", "pimle,killworth", "--level", "0.8", "--replicates", "50", "--seed", "3"],
        *["--visibility", "homeless=0.5:0.3:0.7", "--visibility", "inject_drugs=0.8"],
    )
    pd.testing.assert_frame_equal(printed, fit.sizes, check_dtype=False, check_exact=True)


@pytest.mark.parametrize(
    "hidden",
    [
        ["--hidden", "Roughly, how many?,inject_drugs"],
        ["--hidden", '"Roughly, how many?",inject_drugs'],
        ["--hidden", "Roughly, how many?", "--hidden", "inject_drugs"],
    ],
)
def test_a_header_with_commas_can_be_named(answers, hidden):
    answers.rename(columns={"homeless": "Roughly, how many? "}).to_csv("survey.csv", index=False)
    assert list(sizes(*FILE, *QUICK, *hidden)["group"]) == ["Roughly, how many?", "inject_drugs"]


def test_names_stay_text_in_every_format(answers):
    answers.rename(columns={"homeless": "=1+1", "inject_drugs": "[red]$a$"}).to_csv("survey.csv", index=False)
    arguments = [*FILE, *QUICK, "--hidden", "=1+1,[red]$a$"]
    assert list(sizes(*arguments)["group"]) == ["'=1+1", "[red]$a$"]
    assert [row["group"] for row in json.loads(run(*arguments, "--format", "json").stdout)] == ["=1+1", "[red]$a$"]
    assert "[red]$a$" in run(*arguments).stdout


def test_json_is_strict_and_warnings_go_to_standard_error(answers):
    answers.assign(homeless=0).to_csv("survey.csv", index=False)
    result = run(*FILE, *QUICK, "--hidden", "homeless", "--format", "json")
    (row,) = json.loads(result.stdout, parse_constant=pytest.fail)
    assert (row["estimate"], row["upper"]) == (0, None)
    assert "Warning: no ties to 'homeless'" in result.stderr


def test_results_and_figure_are_saved():
    result = run("--example", *QUICK, "--output", "sizes.csv", "--plot", "sizes.png")
    assert (result.exit_code, result.stdout) == (0, "")
    assert len(pd.read_csv("sizes.csv")) == 3
    assert Path("sizes.png").read_bytes().startswith(b"\x89PNG")
    assert sorted(os.listdir()) == ["known.csv", "sizes.csv", "sizes.png", "survey.csv"]


@pytest.mark.parametrize(
    "outputs",
    [
        ["--output", "./survey.csv"],
        ["--output", "known.csv"],
        ["--plot", "link.png"],
        ["--models", "mine.safetensors", "--output", "mine.safetensors"],
    ],
)
def test_no_input_is_written_over(outputs):
    Path("link.png").symlink_to("survey.csv")
    Path("mine.safetensors").write_bytes(b"an estimator")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(*FILE, *QUICK, "--hidden", "homeless", *outputs)
    assert result.exit_code == 1
    assert "is an input" in result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_built_in_survey_takes_a_top_code_and_still_says_what_it_is():
    result = run("--example", *QUICK, "--top-code", "3")
    assert "Top-coding lowered" in result.stderr
    assert "simulated" in result.stderr


def test_bad_input_is_one_line():
    result = run(*FILE, "--hidden", "homeles")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.count("\n") == 1
    assert "Did you mean 'homeless'?" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "mention"),
    [
        ([], "exactly one"),
        (["--example", "--esphs"], "exactly one"),
        (["survey.csv", "--example"], "exactly one"),
        (["survey.csv", "--known", "known.csv"], "--population, --hidden"),
        (["--example", "--population", "5"], "--population cannot be used with --example"),
        (["--example", "--sheet", "a"], "--sheet cannot"),
        (["--example", "--visibility", "msm"], "msm=0.5"),
        (["--example", "--visibility", "msm=0.5:0.3"], "msm=0.5:0.3:0.7"),
        (["--example", "--visibility", "msm=0.5", "--visibility", "msm=0.6"], "twice"),
        (["--example", "--top-code", "3", "--top-code", "msm=2"], "alone"),
        (["--example", "--top-code", "many"], "--top-code"),
        (["--example", "--models", ","], "at least one"),
        (["--example", "--models", "kilworth"], "killworth"),
        (["--example", "--replicates", "1000000000"], "replicates"),
        (["--example", "--plot", "sizes.doc"], ".png"),
        (["--example", "--output", "absent/sizes.csv"], "folder does not exist"),
        (["--example", "--output", "."], "not an ordinary file"),
        (["--example", "--output", "a.svg", "--plot", "a.svg"], "two outputs"),
    ],
)
def test_misuse_is_refused_before_any_result(arguments, mention):
    result = run(*arguments)
    assert result.exit_code != 0
    assert result.stdout == ""
    assert mention in result.stderr


def test_the_module_runs_and_loads_nothing_heavy_for_an_estimate():
    command = [sys.executable, "-X", "importtime", "-m", "nsumnet", "estimate", "--example", *QUICK]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pandas" in loaded
    assert not loaded & {"torch", "matplotlib", "pooch", "pyreadstat", "python_calamine", "rpy2"}


def test_version():
    assert CliRunner().invoke(main, ["--version"]).stdout.startswith("nsumnet, version ")
