import ast
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsumnet
from nsumnet._r_bridge.dialect import speaking_to_r, to_r
from nsumnet.output.wording import option, quote


@pytest.mark.parametrize(
    ("python", "r"),
    [
        (f"Check {option('top_code')}.", "Check top_code."),
        ("Give --blank-is-zero, or -3 to 2.", "Give blank_is_zero, or -3 to 2."),
        ("back-estimation (nsumnet check) shows it", "nbe_back_estimate() shows it"),
        ("Run nsumnet break-down or nsumnet.train.", "Run nbe_break_down() or nbe_train()."),
        ("Set alike=True, or incomplete='keep' (--incomplete keep).", 'Set alike = TRUE, or incomplete = "keep".'),
        ("such as {'msm': 0.5}", "such as c(msm = 0.5)"),
        ("bands={1: (0, 0), 4: (5, None)}", 'bands = list("1" = c(0, 0), "4" = c(5, Inf))'),
        ("design=nsumnet.Design(known=[0.02, 0.01], hidden=2)", "design = list(known = c(0.02, 0.01), hidden = 2)"),
        (
            "None of the known groups' sizes is the groups' mean.",
            "None of the known groups' sizes is the groups' mean.",
        ),
    ],
)
def test_phrases_take_their_r_form(python, r):
    assert to_r(python) == r


PIECES = ["--weights", " (--hidden)", "'", '"', " ", "True", "nsumnet check", "a=1", "{1: 2}", "\\1", "x", "\n"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map("".join))
def test_a_users_name_is_never_altered(name):
    with speaking_to_r(({"names": [name]},)):
        assert to_r(f"Remove {quote(name)} from {option('known')}.") == f"Remove {quote(name)} from known."


def test_paths_and_estimators_names_are_never_altered():
    path = "/data/--old/year=2011/net.safetensors"
    with speaking_to_r((path,)):
        assert to_r(f"There is no file {path}.") == f"There is no file {path}."
    assert to_r("Under mu=True, see --level.", ["mu=True"]) == "Under mu=True, see level."


def test_no_message_that_r_can_meet_keeps_a_flag_or_a_python_name():
    package = Path(nsumnet.__file__).parent
    beyond_r = {"cli", "datasets", "files", "output", "reporting", "_r_bridge"}
    foreign = re.compile(r"(?<![\w-])--[a-z]|nsumnet[. ](check|estimate|train|degrees|break)|\b(True|False)\b(?! size)")
    left = []
    for path in package.glob("*/*.py"):
        if path.parent.name not in beyond_r:
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
            left += [text for text in texts if isinstance(text, str) and foreign.search(to_r(text))]
    assert left == []
