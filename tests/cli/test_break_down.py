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
        (["--totals", "msm=9.000:7.000:12.000"], "Write 9000 if that is meant"),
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


def test_it_pools_two_columns_and_draws_a_map(example):
    flags = ["--by", "region,village", "--pool", "--within", "region", "--format", "csv"]
    table = pd.read_csv(io.StringIO(run(example, *flags).stdout))
    expected = break_down(example, ["region", "village"], pool=True, within="region").table
    pd.testing.assert_frame_equal(table, expected, check_dtype=False)
    assert "property 'region'" in run(example, "--boundaries", "example", "--plot", "map.png").stderr
    assert Path("map.png").stat().st_size


def test_sources_are_combined_and_shared_out(example):
    Path("sources.csv").write_text("group,source,estimate,lower,upper\nmsm,recapture,30000,25000,36000\n")
    result = run(example, "--sources", "sources.csv", "--populations", "people.csv")
    assert "The sizes of 'msm' share out the consensus" in result.stderr
