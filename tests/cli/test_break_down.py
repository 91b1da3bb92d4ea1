import io
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from nsumnet import break_down
from nsumnet.cli import main


@pytest.fixture(autouse=True)
def people(tmp_path, monkeypatch, example):
    monkeypatch.chdir(tmp_path)
    regions = example.data[example.strata].unique()
    people = pd.Series(example.population / len(regions), regions, name="population")
    people.to_csv("people.csv")
    return people


def run(example, *arguments):
    return CliRunner().invoke(main, ["break-down", "--example", "--by", example.strata, *arguments])


def test_every_flag_reaches_the_function(example, people):
    first, second, reference = *example.hidden[:2], str(people.index[1])
    flags = ["--reference", reference, "--populations", "people.csv", "--totals", f"{first}=900:700:1200"]
    flags += ["--visibility", f"{second}=0.5:0.3:0.7", "--level", "0.8", "--seed", "3"]
    result = run(example, *flags, "--format", "csv", "--plot", "ratios.png")
    options = {"totals": {first: (900, 700, 1200)}, "visibility": {second: (0.5, 0.3, 0.7)}, "level": 0.8, "seed": 3}
    expected = break_down(example, example.strata, reference=reference, populations=people, **options).table
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), expected, check_dtype=False)
    assert "two assumptions" in result.stderr
    assert Path("ratios.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--totals", "x=900"], "msm=9000:7000:12000"),
        (["--populations", "people.csv", "--output", "people.csv"], "is an input"),
        (["--populations", "absent.csv"], "absent.csv"),
        (["--reference", "Atlantis"], "no area 'Atlantis'"),
    ],
)
def test_bad_flags_get_a_message(example, flags, message):
    result = run(example, *flags)
    assert isinstance(result.exception, SystemExit)
    assert message in result.stderr


def test_it_imports_nothing_heavy(example):
    program = (
        "import sys; from nsumnet.cli import main\n"
        f"main(['break-down', '--example', '--by', {example.strata!r}], standalone_mode=False)\n"
        "assert not {'torch', 'scipy', 'matplotlib'} & set(sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "as a ratio to that of the whole survey" in result.stdout
