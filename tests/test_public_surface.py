"""What users' programs rely on. A release may add names, keywords with defaults, flags and last columns: no more."""

import inspect
import textwrap
from pathlib import Path

import pandas as pd
import pytest

import nsumnet
from nsumnet.cli import main
from nsumnet.survey.keywords import KEYWORDS

FIXTURES = Path(__file__).parent / "fixtures"

DECLARATION = "known, hidden, population, weights=None, cluster=None, strata=None, top_code=None, missing_codes=()"
ANSWERS = (
    "alike=False, bands=None, blank_is_zero=False, incomplete='drop', replicate_weights=None, replicate_scale=None"
)
AREAS = "reference=None, populations=None, totals=None, visibility=None"
SCENARIO = "model=None, prior=None, design=None"
SIGNATURES = {
    "Survey": f"frame, *, {DECLARATION}, {ANSWERS}",
    "read_survey": f"path, *, {DECLARATION}, sheet=None, known_sheet=None, encoding=None, decimal=None, {ANSWERS}",
    "load_example": "",
    "load_esphs": "folder=None",
    "load_networkreporting": "name",
    "estimate": "survey, *, models=None, level=0.95, visibility=None, replicates=2000, seed=0",
    "degrees": "survey, by=None, level=0.95",
    "break_down": f"survey, by, *, {AREAS}, level=0.95, seed=0",
    "report": f"survey, path='report.html', by=None, *, {AREAS}, title=None, seed=0",
    "back_estimate": "survey, *, models=None, level=0.95, seed=0",
    "check_fit": "survey, *, models=None, seed=0",
    "compare_models": "survey, *, models=None",
    "train": "model, *, prior=None, design=None, simulations=None, seed=0, name=None, summary=None, targets=None, "
    "depth=2, epochs=None, workers=1, device='cpu', checkpoints=None, progress=True, protocol=None",
    "load_estimator": "path",
    "simulate": "model, *, prior=None, design=None, population=None, seed=0",
    "assess": f"estimator, *, {SCENARIO}, surveys=1000, seed=0, workers=1",
    "conformalize": f"estimator, *, {SCENARIO}, surveys=5000, seed=0, workers=1",
    "Design": "*, respondents=(30, 20000), known=None, known_groups=(1, 60), known_prevalence=(0.002, 2.0), hidden=4, "
    "complex_share=None, degrees_of_freedom=5",
    "Uniform": "lower, upper",
    "LogUniform": "lower, upper",
    "Beta": "a, b",
    "Normal": "mean, sd",
    "barrier": "model",
    "transmission": "model",
    "heaping": "model, *, above=10, nearest=5",
    "top_coding": "model, *, at=30",
}
OTHER_NAMES = ["Estimates", "Estimator", "InputError", "MissingExtraError", "PAPER_DESIGN", "PAPER_PRIOR"]

SURVEY_FLAGS = (
    "survey --esphs --example --known --population --hidden --weights --cluster --strata --top-code --missing-codes "
    "--sheet --known-sheet --encoding --decimal --alike --bands --blank-is-zero --incomplete --replicate-weights "
    "--replicate-scale --output"
)
TABLE_FLAGS = f"{SURVEY_FLAGS} --level --format --plot"
AREA_FLAGS = "--by --reference --populations --totals --visibility --seed"
SCENARIO_FLAGS = (
    "--paper --prior --respondents --known-shares --known-groups --known-prevalence --hidden-groups --complex-share "
    "--degrees-of-freedom --workers --seed --output"
)
FLAGS = {
    "estimate": f"{TABLE_FLAGS} --models --seed --visibility --replicates",
    "check": f"{TABLE_FLAGS} --models --seed --only --plot-kind",
    "degrees": f"{TABLE_FLAGS} --by --table --keep",
    "break-down": f"{TABLE_FLAGS} {AREA_FLAGS}",
    "report": f"{SURVEY_FLAGS} {AREA_FLAGS} --title",
    "train": f"model {SCENARIO_FLAGS} --name --summary --targets --depth --simulations --epochs --device --checkpoints "
    "--protocol",
    "assess": f"source {SCENARIO_FLAGS} --model --surveys --format --plot --plot-kind",
}


def parameters(signature):
    return [one.replace(annotation=one.empty) for one in signature.parameters.values()]


def keeps(released, function):
    """Whether each released parameter is as it was, but for gaining a default, and any other is a keyword with one."""
    old, new = parameters(inspect.signature(eval(f"lambda {released}: None"))), parameters(inspect.signature(function))
    required = {one.name for one in old if one.default is one.empty}
    new = [one.replace(default=one.empty) if one.name in required else one for one in new]
    added = [one for one in new if one not in old]
    optional = all(one.kind is one.KEYWORD_ONLY and one.default is not one.empty for one in added)
    return optional and [one for one in new if one in old] == old


def test_names():
    assert {*SIGNATURES, *OTHER_NAMES} <= set(nsumnet.__all__) <= set(dir(nsumnet))


def test_editors_are_shown_the_same_names():
    shown = {}
    exec(textwrap.dedent(inspect.getsource(nsumnet).split("# for editors")[1].split("__version__")[0]), shown)
    del shown["__builtins__"]
    assert shown == {name: getattr(nsumnet, name) for name in nsumnet.__all__}


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    assert keeps(SIGNATURES[name], getattr(nsumnet, name))


@pytest.mark.parametrize(
    ("function", "admitted"),
    [
        (lambda a, *, b=1, c=2: None, True),
        (lambda a=0, *, b=1: None, True),
        (lambda a, *, b=2: None, False),
        (lambda a, *, b=1, c: None, False),
        (lambda a, c=2, *, b=1: None, False),
        (lambda z, *, b=1: None, False),
        (lambda a: None, False),
    ],
)
def test_only_keywords_with_defaults_may_be_added(function, admitted):
    assert keeps("a, *, b=1", function) == admitted


def test_every_keyword_of_a_survey_reaches_read_survey_and_the_command():
    declared, read = (inspect.signature(one).parameters for one in (nsumnet.Survey, nsumnet.read_survey))
    assert sorted(KEYWORDS) == sorted(set(declared) - {"frame"})
    assert {name: read[name].default for name in KEYWORDS} == {name: declared[name].default for name in KEYWORDS}
    assert set(read) - {"path"} <= {one.name for one in main.commands["estimate"].params}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    found, released = {one.opts[0]: one for one in main.commands[command].params}, set(FLAGS[command].split())
    assert released <= set(found)
    assert [flag for flag in set(found) - released if found[flag].required] == []


def test_attributes(example):
    released = [
        (example, "alike cluster data hidden known missing_codes notes population strata top_code weights"),
        (example, "bands blank_is_zero incomplete replicate_scale replicate_weights"),
        (nsumnet.estimate(example), "degree dependence draws notes parameters plot quantiles sizes to_string"),
        (nsumnet.load_estimator("sbm"), "coverage design name prior quantile_levels save seed summary targets"),
    ]
    assert [name for value, names in released for name in names.split() if not hasattr(value, name)] == []


def test_result_columns(answers, declaration, example, needs):
    needs("joblib", "statsmodels")
    survey = nsumnet.Survey(answers, **declaration)
    fit, assessment = nsumnet.estimate(survey), nsumnet.assess("sbm", surveys=3)
    back, check = nsumnet.back_estimate(survey, models="sbm"), nsumnet.check_fit(survey, models="sbm")
    degrees = nsumnet.degrees(survey)
    expected = [
        (
            fit.sizes,
            "model group estimate lower upper prevalence prevalence_lower prevalence_upper level respondents ties "
            "visibility status widened",
        ),
        (fit.degree, "model parameter estimate lower upper"),
        (fit.parameters, "model parameter estimate lower upper"),
        (fit.quantiles, "model group probability size"),
        (fit.draws(10), "model draw group size"),
        (fit.dependence, "model group other correlation"),
        (degrees.table, "estimate lower upper"),
        (degrees.summary, "area respondents median mean lower upper"),
        (degrees.groups, "group overdispersion lower upper"),
        (degrees.histogram, "lower upper share"),
        (
            nsumnet.break_down(example, by="region").table,
            "group area ratio ratio_lower ratio_upper share share_lower share_upper estimate lower upper respondents "
            "ties status",
        ),
        (back.errors, "group size factor"),
        (back.hidden, "group estimate"),
        (back.table, "model group size estimate lower upper covered"),
        (back.summary, "model groups covered mean_absolute_log_error interval_score"),
        (check.table, "model statistic observed lower upper p_value"),
        (check.summary, "model p_value rejected sentence"),
        (nsumnet.compare_models(survey).table, "model probability"),
        (assessment.table, "survey respondents parameter group truth probability quantile"),
        (
            assessment.summary,
            "parameter level bias mean_absolute_error correlation coverage coverage_lower coverage_upper width",
        ),
    ]
    for table, columns in expected:
        assert list(table.columns[: len(columns.split())]) == columns.split()


def test_r_exports():
    exports = (FIXTURES.parent.parent / "r-wrapper/NAMESPACE").read_text().splitlines()
    names = {line.removeprefix("export(").removesuffix(")") for line in exports if line.startswith("export(")}
    functions = (
        "assess back_estimate break_down check_fit compare_models degrees draws estimate example install report "
        "simulate survey train"
    )
    assert names >= {"esphs", *(f"nbe_{name}" for name in functions.split())}


@pytest.mark.parametrize("summary", ["pairs", "groups", "rows"])
def test_an_estimator_saved_in_format_1_gives_the_same_numbers(example, summary):
    plain = nsumnet.Survey(example.data, known=example.known, hidden=example.hidden, population=example.population)
    fit = nsumnet.estimate(plain if summary == "rows" else example, models=FIXTURES / f"format1-{summary}.safetensors")
    limits = ["estimate", "lower", "upper"]
    found = [value for table in (fit.sizes, fit.degree, fit.parameters) for value in table[limits].to_numpy().ravel()]
    expected = pd.read_csv(FIXTURES / "format1-expected.csv").query("model == @summary")[limits]
    assert found == pytest.approx(expected.to_numpy().ravel().tolist(), rel=1e-6)
