"""The report, read back as a document and opened in a browser."""

import html
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main
from nsumnet.reporting.plain_words import digits_for, in_words, rounded

ODD_NAME = '<script>alert("$x$")</script> & {{ 7 * 7 }} \u202e' + "a_very_long_name" * 4


@pytest.fixture(scope="module")
def survey(example):
    frame = example.data.rename(columns={"inject_drugs": ODD_NAME})
    frame.loc[:9, "msm"] = np.nan
    frame.loc[700, "sex_workers"] = 4321
    known = dict(list(example.known.items())[:6])
    design = {"weights": "weight", "cluster": "village", "strata": "region", "population": example.population}
    return nsumnet.Survey(frame, known=known, hidden=["msm", "sex_workers", ODD_NAME], **design)


VISIBILITY = {"msm": (0.5, 0.3, 0.7)}


@pytest.fixture(scope="module")
def page(survey, tmp_path_factory, read_page):
    populations = {"Capital": 588_000, "North": 1_260_000, "Lakes": 1_428_000, "Coast": 924_000}
    path = tmp_path_factory.mktemp("report") / "report.html"
    return read_page(nsumnet.report(survey, path, by="region", populations=populations, visibility=VISIBILITY))


def msm(survey, **options):
    return nsumnet.estimate(survey, models="field", visibility=VISIBILITY, **options).sizes.loc[0]


def test_the_parts_come_in_order_and_all_apply(page):
    body = ["In brief", "Areas", "Why it is uncertain", "The next survey"]
    titles = [*body, "The evidence", "Sensitivity", "The data", "Methods"]
    assert [part.split("\n")[1] for part in page.parts[1:]] == [f"{k}. {title}" for k, title in enumerate(titles, 1)]
    folded = [attributes for tag, attributes in page.tags if tag == "details"]
    assert folded == [{}] * (len(titles) - len(body))
    assert "does not apply" not in "".join(page.parts)


def test_the_answer_is_that_of_estimate(page, survey):
    wide, middle = msm(survey), msm(survey, level=0.5)
    limits = [f"{rounded(one['lower'])} to {rounded(one['upper'])}" for one in (middle, wide)]
    assert page.row("msm") == ["msm", rounded(wide["estimate"]), *limits, "widened"]
    assert "cannot vouch for 'msm'" in page.parts[1]


def test_each_source_of_error_widens_the_interval_further(page):
    bars = [attributes for tag, attributes in page.tags if tag == "rect" and "rx" in attributes][:4]
    labels = [attributes["aria-label"].split(":")[0] for tag, attributes in page.tags if tag == "svg"][:4]
    assert labels == ["Sampling alone", "With misreporting", "As widened", "With visibility"]
    assert (np.diff([float(bar["width"].rstrip("%")) for bar in bars]) > 0).all()
    assert "known groups that can vouch" in page.parts[3]


def test_sensitivity_is_estimation_under_each_change(page, survey):
    def changed(frame=survey.data, **changes):
        names = ("known", "hidden", "population", "weights", "cluster", "strata")
        other = nsumnet.Survey(frame, **{name: getattr(survey, name) for name in names} | changes)
        return rounded(nsumnet.estimate(other, models="field").sizes.loc[1, "estimate"])

    expected = {
        "With answers capped at 30": changed(top_code=30),
        "With answers capped at 100": changed(top_code=100),
        "Without the most influential respondent": changed(survey.data.drop(700)),
        "Without the known group clergy": changed(known={k: size for k, size in survey.known.items() if k != "clergy"}),
    }
    assert {label: page.row(label)[2].split()[0] for label in expected} == expected


def test_a_histogram_counts_every_answer_and_gap(page, survey):
    labels = [attributes.get("aria-label", "") for _, attributes in page.tags]
    label = next(label for label in labels if label.startswith("Respondents by their answer about msm."))
    counts = survey.data.loc[survey.data["msm"] <= 30, "msm"].value_counts().sort_index()
    assert (
        "; ".join([*(f"{answer:g}: {count:,}" for answer, count in counts.items()), "over 30: 1; no answer: 10"])
        in label
    )


def test_it_needs_nothing_else_runs_nothing_and_keeps_names_as_text(page):
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe", "object"}
    addresses = [attributes[key] for _, attributes in page.tags for key in ("src", "href") if key in attributes]
    assert all(address.startswith(("#", "data:image/")) for address in addresses)
    pictures = [attributes for tag, attributes in page.tags if tag in ("img", "svg")]
    assert len(pictures) > 15
    assert all(len(one.get("alt") or one["aria-label"]) > 20 for one in pictures)
    assert page.row(ODD_NAME.replace("\u202e", "\\u202e"))


def test_no_respondent_can_be_found_in_it(page, survey):
    assert any("4,321 in row 701" in note for note in survey.notes)
    assert "supplies most of the ties" in page.parts[1]
    assert not re.search(r"row \d", "".join(page.parts))


def test_the_call_that_it_quotes_writes_it_again(answers, declaration, tmp_path, monkeypatch, read_page):
    monkeypatch.chdir(tmp_path)
    survey = nsumnet.Survey(answers.head(20), **declaration, top_code={"teachers": 5}, alike="homeless")
    first = nsumnet.report(survey, "mine.html", title="Mine", seed=4).read_text(encoding="utf-8")
    os.remove("mine.html")
    exec(html.unescape(re.search("<pre>(.*)</pre>", first, re.DOTALL)[1]), {"nsumnet": nsumnet, "frame": survey.data})
    assert (tmp_path / "mine.html").read_text(encoding="utf-8") == first
    page = read_page(tmp_path / "mine.html")
    assert "cannot give a size" in page.parts[1]
    assert "at least 30 effective respondents" in page.parts[1]
    assert ["does not apply" in part for part in page.parts[1:]] == [False, True, False, False, True, False, False]


def test_the_methods_count_hidden_groups_that_are_too_many_to_name(answers, declaration, tmp_path, read_page):
    copies = {f"copy {k}": answers[declaration["hidden"][0]] for k in range(8)}
    survey = nsumnet.Survey(answers.assign(**copies), **declaration | {"hidden": list(copies)}, alike=list(copies)[:7])
    methods = read_page(nsumnet.report(survey, tmp_path / "report.html")).parts[-1]
    assert "We took 7 of the 8 hidden groups to be reported like" in methods


def test_the_command_takes_banded_answers_and_needs_no_hidden_group(
    answers, declaration, tmp_path, monkeypatch, read_page
):
    monkeypatch.chdir(tmp_path)
    bands = {
        name: pd.cut(answers[name], [-1, 0, 1, 4, 99], labels=["0", "1", "2-4", "5+"]) for name in declaration["known"]
    }
    answers.assign(**bands).to_csv("my survey.csv", index=False)
    pd.Series(declaration["known"], name="size").to_csv("known.csv")
    flags = "--known known.csv --population 2000000 --bands labels"
    result = CliRunner().invoke(main, ["report", "my survey.csv", *flags.split()], catch_exceptions=False)
    page = read_page(tmp_path / "report.html")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "No hidden group was named" in page.parts[1]
    assert "The typical respondent knows" in page.parts[6]
    assert "2-4" in page.parts[6]
    assert f"nsumnet report 'my survey.csv' {flags}" in page.parts[7]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "report.pdf"}, "must end in .html"),
        ({"path": "nowhere/report.html"}, "folder does not exist"),
        ({"by": "regoin"}, "Did you mean 'region'"),
        ({"reference": "North"}, "Name their column in by"),
        ({"visibility": {"msm": 0}}, "above 0"),
    ],
)
def test_a_bad_option_is_an_error_and_nothing_is_written(example, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(nsumnet.InputError, match=message):
        nsumnet.report(example, **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("lower", "upper", "shown"), [(5628, 126_470, "26,000"), (24e3, 29e3, "26,500"), (26.3e3, 26.7e3, "26,480")]
)
def test_a_narrower_interval_warrants_more_digits(lower, upper, shown):
    assert rounded(26_484, digits_for(lower, upper)) == shown


def test_plain_words_leave_a_groups_name_alone():
    note = "Warning: row 7 of the file is about 'seat in row 3 (--x)'. Check weights (--weights)."
    assert in_words(note, ["seat in row 3 (--x)"]) == "One row is about 'seat in row 3 (--x)'. Check weights."


MEASURE = """<body onload="document.title = [...document.querySelectorAll('iframe')].map(frame => {
  const page = frame.contentDocument, broken = [...page.images].filter(image => !image.naturalWidth);
  return [page.documentElement.scrollWidth - page.documentElement.clientWidth, page.images.length, broken.length];
}).join(' ')">"""


def browse(path, needs, *options):
    chromium = shutil.which("chromium")
    needs(chromium, reason="Chromium is not installed")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update" + " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [chromium, *flags.split(), *options, f"--user-data-dir={path.parent}/profile", path.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def test_in_a_browser_it_fits_a_phone_and_a_desk_and_every_figure_loads(page, tmp_path, needs):
    source = html.escape(page.path.read_text(encoding="utf-8").replace("<details>", "<details open>"))
    frames = "".join(f'<iframe width="{width}" srcdoc="{source}"></iframe>' for width in (360, 1280))
    (tmp_path / "frames.html").write_text(f'<meta charset="utf-8">{MEASURE}{frames}', encoding="utf-8")
    shown = browse(tmp_path / "frames.html", needs, "--dump-dom")
    assert re.search("<title>(.*?)</title>", shown)[1] == "0,2,0 0,2,0"


def test_rwandas_report_prints_its_brief_on_one_page_and_all_on_eight(esphs, tmp_path, needs):
    needs(shutil.which("pdftotext"), reason="poppler's pdftotext is not installed")
    report = nsumnet.report(esphs, tmp_path / "report.html", by="region")
    browse(report, needs, "--no-pdf-header-footer", f"--print-to-pdf={tmp_path}/report.pdf")
    pages = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True).split("\f")[:-1]
    assert len(pages) <= 8
    assert "the top of its interval is not a ceiling" in " ".join(pages[0].split())
    assert pages[1].startswith("2. Areas")
    assert "To write this report again" in pages[-1]
