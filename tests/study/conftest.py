from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from nsumnet.cli import main

SURVEY = """\
survey = "data/survey.csv"
known = "data/known.csv"
population = 2_000_000
hidden = ["homeless", "inject_drugs"]
weights = "weight"
cluster = "village"
strata = "region"
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, answers, declaration):
    """The study's folder. Tests run in another, beside it."""
    (tmp_path / "project/data").mkdir(parents=True)
    (tmp_path / "elsewhere").mkdir()
    answers.to_csv(tmp_path / "project/data/survey.csv", index=False)
    pd.Series(declaration["known"], name="size").to_csv(tmp_path / "project/data/known.csv")
    monkeypatch.chdir(tmp_path / "elsewhere")
    return Path("../project")


@pytest.fixture
def study(folder):
    def write(more="", survey=SURVEY, encoding="utf-8"):
        (folder / "study.toml").write_text(survey + more, encoding=encoding)
        return str(folder / "study.toml")

    write.survey = SURVEY
    return write


@pytest.fixture
def run():
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)
