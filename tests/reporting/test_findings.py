"""The report's parts on sizes: what each number is said to be, the steps of its interval, and its sensitivity."""

import pytest

import nsumnet
from nsumnet.output.display import Table
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Text
from nsumnet.reporting.findings import findings
from nsumnet.reporting.plain_words import rounded
from nsumnet.reporting.sensitivity import sensitivity, variants
from nsumnet.reporting.uncertainty import steps_by_group
from nsumnet.survey.declaration import redeclared

MSM = "men who have sex with men"


def analysed(survey, **visibility):
    return Analysis(survey, None, {}, visibility, 0)


def sentences(blocks):
    return {block.lead: block.text for block in blocks if isinstance(block, Text)}


def tables(blocks):
    return [block for block in blocks if isinstance(block, Table)]


def test_rwandas_answer_sets_no_ceiling_on_a_hidden_group(esphs):
    blocks = findings(analysed(esphs))
    assert "members whom contacts know of and report" in blocks[0].text and "not a ceiling" in blocks[0].text
    assert sentences(blocks)[MSM].endswith("between 130 and 10,000. The whole group may be far larger.")
    seen, whole = tables(blocks)
    assert "know of and report" in seen.title
    assert whole.header[1:] == ["1/2", "1/5", "1/10", "1/20"]
    assert whole.rows[1] == [MSM, "2,300", "5,700", "11,000", "23,000"]
    assert "can also be too high" in sentences(blocks)[""]


def test_only_a_group_that_is_neither_alike_nor_corrected_gets_the_table_of_shares(example):
    survey = redeclared(example, alike="sex_workers", denominators={"inject_drugs": (50_000, "adults")})
    analysis = analysed(survey, msm={"transmission": (0.9, 0.8, 0.95), "popularity": 1.5})
    blocks, before = findings(analysis), analysis.reported.uncorrected["estimate"]
    sizes, seen, whole = tables(blocks)
    assert [row[0] for row in (*sizes.rows, *seen.rows)] == ["female sex workers", MSM, "people who inject drugs"]
    assert whole.rows == [
        ["people who inject drugs", *(rounded(factor * before[2]) for factor in (2, 5, 10)), "impossible"],
        ["as a share of adults", "17%", "41%", "83%", "-"],
    ]
    assert all(words in sentences(blocks)[MSM] for words in ("know more people", f"it is about {rounded(before[1])}"))
    assert steps_by_group(analysis)["msm"][-1].label == "With visibility"
    assert len(tables(findings(analysed(example)))) == 1


def test_with_stated_degrees_the_steps_are_sampling_and_widening(answers, declare):
    frame = answers.assign(degree=50 * answers["teachers"] + 20, inject_drugs=0)
    analysis = analysed(declare(frame, known=None, degree="degree"))
    labels = [[step.label for step in steps] for steps in steps_by_group(analysis).values()]
    assert labels == [["Sampling alone", "As widened"], ["As widened"]]
    assert tables(findings(analysis))[1].rows[1][1].startswith("up to ")


def test_sensitivity_caps_a_wild_stated_degree(answers, declare):
    survey = declare(answers.assign(degree=[6100, *[100] * 59]), known=None, degree="degree", weights=None)
    sizes, _ = variants(analysed(survey))
    assert (sizes.loc["With stated degrees capped at 100"] / sizes.loc["As reported"]).tolist() == pytest.approx([2, 2])


def test_leaving_out_a_known_group_is_declaring_the_survey_without_it(example, declare):
    frame = example.data.assign(nurses=example.data["nurses"].mask(example.data["id"] % 5 == 0))
    keywords = {name: getattr(example, name) for name in ("known", "hidden", "population")}
    analysis = analysed(survey := declare(frame, **keywords), msm=0.5)
    sizes, _ = variants(analysis)
    for name in ("nurses", "clergy"):
        without = redeclared(survey, known={other: size for other, size in survey.known.items() if other != name})
        expected = nsumnet.estimate(without, models="field", visibility={"msm": 0.5}).sizes["estimate"]
        assert sizes.loc[f"Without the known group {name}"].tolist() == pytest.approx(expected.tolist())

    text, _, table = sensitivity(analysis)
    unshown = sizes.drop([row[0] for row in table.rows])
    most = int(100 * (unshown / sizes.iloc[0] - 1).abs().max(axis=None)) + 1
    assert f"any of the 8 known groups not shown moves no estimate by more than {most}%" in text.text
