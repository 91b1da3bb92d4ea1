"""Every `python` and `sh` block of the README, the manual and the vignettes runs, in order, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("vignettes/*.md")),
]


def blocks(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, request, needs):
    steps = [
        code if kind == "python" else f"subprocess.run(['bash', '-ec', {code!r}], check=True)"
        for kind, code in blocks(page)
    ]
    program = "\n".join(["import subprocess", *steps])
    if "esphs" in program:
        request.getfixturevalue("esphs_folder")
    if re.search("train|assess", program):
        needs("torch")
    (tmp_path / "page.py").write_text(program, encoding="utf-8")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "agg",
    }
    result = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_the_manuals_study_runs(example, tmp_path):
    page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    (data := tmp_path / "data").mkdir()
    example.data.rename(columns={"inject_drugs": "idu"}).to_stata(data / "survey.dta")
    pd.Series(example.known, name="size").to_csv(data / "known.csv")
    members = nsumnet.load_example_members().rename(columns=lambda name: name.replace("new_mothers", "nurses"))
    members.to_csv(data / "members.csv")
    (data / "sources.csv").write_text("group,source,estimate\nmsm,Mapping,9400\n")
    for command, shown in {"estimate": "of adult men", "combine": "Mapping"}.items():
        assert shown in CliRunner().invoke(main, [command, str(tmp_path / "study.toml")]).stdout


def test_the_readme_shows_real_output(esphs):
    shown = re.search(r"```text\n(Hidden group sizes.*?)\n\.\.\.\n```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)
    real = nsumnet.estimate(esphs).to_string().splitlines()
    assert shown[1].splitlines() == real[: shown[1].count("\n") + 1]


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    if not anchor or not target.exists():
        return target.exists()
    headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
    return anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(link, page)] == []


def test_the_python_reference_names_everything_public():
    reference = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in nsumnet.__all__ if not re.search(rf"`{name}[`(]", reference)] == []
