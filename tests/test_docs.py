"""Every `python` and `sh` block of the README, the manual and the vignettes runs, in order, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import nsumnet

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("vignettes/*.md"))]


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


def test_the_readme_shows_real_output(esphs):
    shown = re.search(r"```text\n(Hidden group sizes.*?)\n\.\.\.\n```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)
    real = nsumnet.estimate(esphs).to_string().splitlines()
    assert shown[1].splitlines() == real[: shown[1].count("\n") + 1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_python_reference_names_everything_public():
    reference = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in nsumnet.__all__ if not re.search(rf"`{name}[`(]", reference)] == []
