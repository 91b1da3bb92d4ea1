import io

import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["group,source,estimate,floor", 'sex_workers,recapture,"9,000 (7,000-12,000)",', "sex_workers,clinic,,3000"]
    (tmp_path / "sources.csv").write_text("\n".join(rows))
    return lambda line="": CliRunner().invoke(main, f"combine sources.csv {line}".split(), catch_exceptions=False)


def test_the_command_gives_what_python_does(run, example):
    fit = nsumnet.estimate(example, models="field", visibility={"sex_workers": 0.5})
    expected = nsumnet.combine("sources.csv", fit, level=0.8)
    for which, table in (("consensus", expected.table), ("sources", expected.sources)):
        result = run(f"--example --visibility sex_workers=0.5 --level 0.8 --table {which} --format csv")
        pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), table, check_dtype=False)
    assert "joins the sources" in result.stderr


def test_no_survey_is_needed_and_the_sources_are_never_written_over(run):
    assert "Consensus, in people" in run().stdout
    assert "is an input" in run("--output sources.csv").stderr
    assert "Give the SURVEY" in run("--visibility sex_workers=0.5").stderr
