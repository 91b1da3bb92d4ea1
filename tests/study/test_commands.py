"""A study, run from another folder, gives exactly what the flags give."""

import html
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.cli import main
from nsumnet.reporting.repeating import python_call
from nsumnet.study.keys import ANALYSES, FILES, OF_SURVEY
from nsumnet.study.reading import read_study, read_survey

DATA = "../project/data"
SURVEY = (
    f"{DATA}/survey.csv --known {DATA}/known.csv --population 2000000 --hidden homeless,inject_drugs "
    "--weights weight --cluster village --strata region --top-code 8 --labels 'homeless=rough sleepers' "
    "--denominators homeless=900000:adults"
)
MEMBERS = f"{DATA}/members.csv --contacts teachers,nurses --aware t,n --network-size size --seed 3"
VISIBILITY = "--visibility inject_drugs=transmission:0.5:0.4:0.6,popularity:0.7 --visibility homeless=measured.csv"
AREAS = f"--by region --populations {DATA}/regions.csv"
STUDY = r"""
top_code = 8  # as Olena Orlenko advised
labels.homeless = "rough sleepers"
denominators.homeless = [900_000, "adults"]
by = "region"
populations = "data\regions.csv"
sources = "data\sources.csv"
title = "Ours"
seed = 3

[visibility]
inject_drugs = { transmission = [0.5, 0.4, 0.6], popularity = 0.7 }

[visibility.homeless]
members = "data\members.csv"
contacts = ["teachers", "nurses"]
aware = ["t", "n"]
network_size = "size"
public = 5.5

[estimate]
models = ["field", "killworth", "data\tuned.safetensors"]
replicates = 50
level = 0.9

[check]
models = "sbm"

[break-down]
pool = true

[degrees]
formula = "~ region"

[plan]
respondents = [100]
"""
FLAGS = {
    "estimate": f"{SURVEY} {VISIBILITY} --seed 3 --level 0.9 --replicates 50 "
    f"--models field,killworth,{DATA}/tuned.safetensors",
    "break-down": f"{SURVEY} {VISIBILITY} {AREAS} --sources {DATA}/sources.csv --pool --seed 3",
    "degrees": f"{SURVEY} --by region --formula ~region",
    "plan": f"{SURVEY} --respondents 100 --seed 3",
    "check": f"{SURVEY} --models sbm --seed 3",
    "combine": f"{DATA}/sources.csv {SURVEY} {VISIBILITY} --seed 3",
    "visibility": f"{MEMBERS} --public 5.5",
    "report": f"{SURVEY} {VISIBILITY} {AREAS} --sources {DATA}/sources.csv --title Ours --seed 3",
}


@pytest.fixture(autouse=True)
def _files(folder):
    rng = np.random.default_rng(1)
    contacts = {"teachers": rng.poisson(4, 80), "nurses": rng.poisson(2, 80), "size": rng.integers(3, 9, 80)}
    aware = {name[0]: rng.binomial(contacts[name], 0.6) for name in ("teachers", "nurses")}
    pd.DataFrame(contacts | aware | {"name": "Orlenko"}).to_csv(f"{DATA}/members.csv", index=False)
    Path(DATA, "regions.csv").write_text("region,people\nNorth,500000\nCôte,700000\nSouth,800000\n", "utf-8")
    Path(DATA, "sources.csv").write_text("group,source,estimate\nhomeless,census,9000\nhomeless,register,6000\n")
    Path(DATA, "tuned.safetensors").symlink_to(Path(__file__).parent.parent / "fixtures/format2-pairs.safetensors")


@pytest.fixture
def same(run):
    def check(command, first, second):
        results = [run(command, *shlex.split(flags), "--format", "json") for flags in (first, second)]
        assert [result.exit_code for result in results] == [0, 0], [result.stderr for result in results]
        assert results[0].stdout == results[1].stdout
        return results

    return check


def page(path="report.html"):
    """What comes before the means to write it again, and those."""
    body, again = Path(path).read_text(encoding="utf-8").split("To write this report again")
    return body, [html.unescape(block) for block in re.findall("<pre>(.*?)</pre>", again, re.DOTALL)]


def test_every_command_and_keyword_is_reached():
    assert set(main.commands) == {*FLAGS, "init", "train", "assess"}
    for name in FLAGS:
        parameters = {one.name: one for one in main.commands[name].params}
        keywords = ANALYSES["measure_visibility" if name == "visibility" else name.replace("-", "_")]
        assert {*keywords, *(OF_SURVEY if "survey" in parameters else ())} <= set(parameters), name
        files = {key for key, one in parameters.items() if "FILE" in (one.metavar or "")}
        assert files - {"output", "plot"} <= FILES, name


@pytest.mark.parametrize("command", [name for name in FLAGS if name != "report"])
def test_a_study_gives_what_the_flags_give(run, same, study, command):
    run("visibility", *FLAGS["visibility"].split(), "--output", "measured.csv")
    by_study, by_flags = same(command, study(STUDY, encoding="utf-8-sig"), FLAGS[command])
    notes = [re.findall("^(?:Note|Warning): .*", result.stderr, re.MULTILINE) for result in (by_study, by_flags)]
    assert notes[0] == notes[1] != []


def test_the_report_is_that_of_the_flags_and_holds_its_study(run, study):
    run("visibility", *FLAGS["visibility"].split(), "--output", "measured.csv")
    assert run("report", *shlex.split(FLAGS["report"]), "--output", "flags.html").exit_code == 0
    assert run("report", study(STUDY)).exit_code == 0
    body, (text, command) = page()
    assert body == page("flags.html")[0]
    assert command == "nsumnet report ../project/study.toml"
    assert "Orlenko" not in body + text

    # All that the page depends on is in the study that it holds.
    whole = read_study(study(STUDY))
    held = read_study(study(text, survey=""))
    assert (held.declaration(), held.options("report")) == (whole.declaration(), whole.options("report"))
    assert "formula" not in text


def test_flags_override_it_and_their_paths_are_from_here(same, study):
    Path("known.csv").write_text("teachers,20000\nnurses,9000\n")
    changes = "--known known.csv --top-code 5 --level 0.95 --seed 0 --models killworth --visibility homeless=0.5"
    flags = SURVEY.replace("--top-code 8", "")
    same("estimate", f"{changes} --alike {study(STUDY)}", f"{flags} {changes} --alike --replicates 50")


@pytest.mark.parametrize("public", ["study.toml", "data/survey.csv"])
def test_the_public_may_be_its_own_survey_as_declared(same, study, public):
    path = study(STUDY.replace("public = 5.5", f"public = '{public}'"))
    same("visibility", path, f"{MEMBERS} --public {path}")


def test_a_study_needs_no_survey(run, same, study):
    row = '{{group = "homeless", source = "{}", estimate = {}}}'.format
    members = 'members = "data/members.csv"\ncontacts = ["teachers", "nurses"]\naware = ["t", "n"]\nweights = "size"'
    path = study(f"sources = [{row('census', 9000)}, {row('register', 6000)}]\n{members}\nseed = 3", survey="")
    same("combine", path, f"{DATA}/sources.csv")
    same("visibility", path, MEMBERS.replace("--network-size", "--weights"))
    assert "names no survey" in run("estimate", path).stderr


def test_members_of_no_group_get_a_warning(run, study):
    assert "correct no size" in run("estimate", study("members = 'data/members.csv'"), "--models", "field").stderr
    assert "correct no size" not in run("estimate", study(STUDY), "--models", "field").stderr


def test_degree_is_the_surveys_if_there_is_one_and_otherwise_plans(same, study):
    stated = "survey = 'data/survey.csv'\npopulation = 2e6\nhidden = 'homeless'\ndegree = ['id', 'teachers']"
    flags = f"{DATA}/survey.csv --population 2000000 --hidden homeless --degree id,teachers"
    same("estimate", f"{study(stated, survey='')} --models field", f"{flags} --models field")
    path = study("prevalence = 0.003\ndegree = 250\nrespondents = 100", survey="")
    same("plan", path, "--prevalence 0.003 --degree 250 --respondents 100")


def test_a_file_is_found_beside_it_and_a_word_stays_a_word(study, folder):
    (folder / "mine").touch()
    found = read_study(study()).keywords({"models": ["sbm", "mine"], "boundaries": "example", "by": "mine"}, 0)
    assert found == {"models": ["sbm", str(folder / "mine")], "boundaries": "example", "by": "mine"}


def test_sources_may_come_before_a_study(same, study):
    same("combine", f"{DATA}/sources.csv {study('sources = 1')}", f"{DATA}/sources.csv {SURVEY.split(' --top')[0]}")


def test_one_of_several_surveys_of_members(run, same, study):
    table = "[visibility.{}]\nmembers = 'data/members.csv'\ncontacts = '{}'\naware = '{}'\n"
    path = study(table.format("homeless", "teachers", "t") + table.format("inject_drugs", "nurses", "n"))
    assert "'homeless', 'inject_drugs'. Give one as --group" in run("visibility", path).stderr
    same("visibility", f"{path} --group inject_drugs", f"{DATA}/members.csv --contacts nurses --aware n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("break-down STUDY", "add by to the study"),
        ("combine STUDY", "add sources to the study"),
        ("combine STUDY survey.csv", "names its own survey"),
        ("estimate STUDY --example", "exactly one"),
        ("visibility STUDY", "no survey of members"),
        ("estimate STUDY --output STUDY", "is an input"),
        (f"estimate STUDY --output {DATA}/regions.csv", "is an input"),
    ],
)
def test_what_a_command_cannot_do_with_it(run, study, arguments, message):
    result = run(*arguments.replace("STUDY", study("populations = 'data/regions.csv'")).split())
    assert result.exit_code != 0
    assert message in result.stderr


def test_pythons_report_holds_the_study_and_no_row(study):
    survey = read_survey(study(STUDY), hidden="homeless")
    measured = nsumnet.measure_visibility(pd.read_csv(f"{DATA}/members.csv"), "teachers", "t", public=survey)
    people = pd.read_csv(f"{DATA}/regions.csv")
    sources = pd.read_csv(f"{DATA}/sources.csv").assign(comment="Ask Orlenko")
    options = {"visibility": {"homeless": measured}, "by": "region", "populations": people, "sources": sources}
    text, call = python_call(survey, options).values()
    assert text.startswith('survey = "data/survey.csv"')
    assert "members" not in text
    assert "Orlenko" not in text + call

    given = {}
    stand_in = type("nsumnet", (), {"read_survey": read_survey, "report": lambda survey, **more: given.update(more)})
    exec(call, names := {"nsumnet": stand_in, "pandas": pd, "sources": sources})
    assert names["survey"].hidden == ("homeless",)
    assert given["sources"] is sources
    pd.testing.assert_frame_equal(given["populations"], people)
    sizes = [nsumnet.estimate(survey, models="field", visibility=one["visibility"]).sizes for one in (given, options)]
    pd.testing.assert_frame_equal(*sizes, check_exact=True)
