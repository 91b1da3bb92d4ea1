import pickle

import numpy as np
import pandas as pd
import pytest

from nsumnet.errors import InputError
from nsumnet.survey.declaration import Survey, declaration_of, sample_of
from nsumnet.tables import limits


def put(frame, column, values):
    """A copy with the first cells of a column replaced."""
    cells = [*values, *frame[column].iloc[len(values) :]]
    return frame.assign(**{column: pd.Series(cells, dtype=object).infer_objects()})


def warnings(survey):
    return " ".join(note for note in survey.notes if note.startswith("Warning: "))


def test_clean_data_give_their_arrays_and_no_notes(declare, answers):
    survey = declare()
    sample = sample_of(survey)
    assert survey.notes == ()
    np.testing.assert_array_equal(sample.known, answers[["teachers", "nurses", "named_zoé"]].T)
    np.testing.assert_array_equal(sample.hidden, answers[["homeless", "inject_drugs"]].T)
    np.testing.assert_allclose(sample.prevalence, [0.0092, 0.004625, 0.00635])
    assert sample.sampling.degrees_of_freedom == 9
    assert "60 respondents" in repr(survey)


@pytest.mark.parametrize("seed", range(20))
def test_heavy_tailed_clean_data_raise_no_warning(seed):
    rng = np.random.default_rng(seed)
    shares = np.geomspace(0.001, 0.03, 12)
    counts = rng.poisson(rng.lognormal(5.3, 0.8, (1500, 1)) * shares * rng.gamma(2, 0.5, (1500, 12)))
    frame = pd.DataFrame(counts).add_prefix("g")
    known = dict(zip(frame.columns[1:], (shares[1:] * 5e6).round(), strict=True))
    assert Survey(frame, known=known, hidden="g0", population=5e6).notes == ()


def test_a_survey_and_its_frame_cannot_change_each_other(declare, answers):
    answers.loc[0, "nurses"] = 99
    before = answers.copy()
    survey = declare(top_code=3, missing_codes=[99])
    pd.testing.assert_frame_equal(answers, before)
    answers.loc[1, "teachers"] = 1000
    lent = survey.data
    lent.loc[2, "teachers"] = 1000
    survey.known["teachers"] = 1
    pd.testing.assert_frame_equal(survey.data, before)
    assert survey.known["teachers"] == 18_400
    assert sample_of(survey).known.max() == 3
    with pytest.raises(AttributeError):
        survey.population = 5
    assert pickle.loads(pickle.dumps(survey)).notes == survey.notes


@pytest.mark.parametrize(
    "shape",
    [
        lambda sizes: sizes,
        lambda sizes: sizes.reset_index(),
        lambda sizes: sizes.to_frame("n"),
        lambda sizes: sizes.to_frame().T,
        lambda sizes: sizes.reset_index().iloc[:, ::-1],
        lambda sizes: sizes.rename("people").reset_index().assign(year=2024, source="census"),
        lambda sizes: pd.DataFrame([["nurses", 9250], ["named_zoé", 12700]], columns=["teachers", "18400"]),
    ],
)
def test_sizes_come_in_any_shape(declare, declaration, shape):
    assert declare(known=shape(pd.Series(declaration["known"]))).known == declaration["known"]


def test_names_match_loosely_and_stay_as_typed(declare, answers):
    survey = declare(answers.rename(columns={"named_zoé": " NAMED_ZOE\u0301 "}), hidden="Homeless")
    assert survey.hidden == ("Homeless",)
    np.testing.assert_array_equal(sample_of(survey).known[2], answers["named_zoé"])
    assert sample_of(declare(hidden=[])).hidden.shape == (0, 60)


def test_an_exact_name_wins_and_a_loose_tie_is_refused(declare, answers):
    frame = answers.assign(Homeless=1)
    assert sample_of(declare(frame, hidden="Homeless")).hidden.sum() == 60
    with pytest.raises(InputError, match="2 columns named 'HOMELESS'"):
        declare(frame, hidden="HOMELESS")


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "float32", "uint8", "category", object, str, "string"])
def test_the_type_of_a_count_column_does_not_matter(declare, answers, dtype):
    survey = declare(answers.astype({"teachers": dtype}))
    np.testing.assert_array_equal(sample_of(survey).known[0], answers["teachers"])


def test_gaps_drop_a_respondent_wholly_or_for_one_group(declare, answers):
    frame = put(put(answers, "nurses", [None]), "homeless", [1, "refused", 98])
    survey = declare(frame, missing_codes=[98, "Refused"])
    sample = sample_of(survey)
    assert sample.sampling.weights[0] == 0
    assert not sample.known[:, 0].any()
    assert [sample.answered(group).sampling.respondents for group in (0, 1)] == [57, 59]
    assert "1 of 60 respondents" in survey.notes[0]
    assert any("2 of 59" in note and "'homeless' alone" in note for note in survey.notes)
    assert not warnings(survey)


def test_codes_spare_the_design_columns_and_come_before_top_coding(declare, answers):
    frame = put(put(answers, "weight", [12]), "homeless", [12, 50])
    sample = sample_of(declare(frame, missing_codes=12, top_code={"HOMELESS": 5}))
    np.testing.assert_array_equal(sample.hidden[0, :2], [np.nan, 5])
    assert sample.sampling.weights[0] == 12
    assert sample.known.max() > 5


def test_a_subset_keeps_its_clusters(declare, answers):
    survey = declare(put(answers, "weight", [0] * 5))
    assert list(sample_of(survey).sampling.clusters_per_stratum) == [4, 4, 4]
    assert "5 rows" in survey.notes[0]


def test_cluster_labels_may_restart_and_text_labels_are_not_numbers(declare, answers):
    nested = declare(answers.assign(village=(answers["village"] - 1) % 4))
    np.testing.assert_array_equal(sample_of(nested).sampling.cluster_starts, np.arange(0, 60, 5))
    assert "12 clusters" in nested.notes[0]
    assert (
        sample_of(declare(answers.assign(village="1." + answers["village"].astype(str)))).sampling.degrees_of_freedom
        == 9
    )


@pytest.mark.parametrize("scale", [1e-310, 1e-200, 1e300, 8e307])
def test_extreme_weights_keep_their_ratios(declare, answers, scale):
    sampling = sample_of(declare(answers.assign(weight=answers["weight"] * scale))).sampling
    assert 0 < (sampling.weights**2).sum() < np.inf
    np.testing.assert_allclose(sampling.shares, answers["weight"] / answers["weight"].sum())


def test_columns_not_in_use_are_not_judged(declare, answers):
    frame = pd.concat([answers, pd.DataFrame([[-1, [2], "x"]] * 60, columns=["a", "a", 3])], axis=1)
    assert declare(frame).notes == ()


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        ("nurses", [1, -888], r"'nurses'.*-888 in row 2.*missing_codes \(--missing-codes\)"),
        ("nurses", ["5-10", "many"], "'5-10' in row 1, 'many' in row 2"),
        ("nurses", ["none"], "not numbers"),
        ("nurses", [1, True], "not numbers: True in row 2"),
        ("nurses", [pd.Timestamp("2024-05-10")], "not numbers"),
        ("nurses", [[1, 2]], "not numbers"),
        ("nurses", ["1.000"], "decimal mark or a thousands separator"),
        ("nurses", [np.inf], "cannot be numbers of people"),
        ("nurses", [1e-300], "cannot be numbers of people"),
        ("homeless", [111_111_111], r"'homeless'.*111111111 in row 1.*top_code \(--top-code\)"),
        ("nurses", [None] * 60, "No respondents are left.*'nurses'"),
        ("weight", [None], "'weight' has missing weights"),
        ("weight", [-1], "negative weights"),
        ("weight", [np.inf], "infinite weights"),
        ("weight", [0] * 60, "no weight above zero"),
        ("weight", [1e300], "times smaller"),
        ("village", [None], "'village'.*without a label"),
        ("region", [" "], "'region'.*without a label"),
    ],
)
def test_bad_values_are_refused(declare, answers, column, values, message):
    with pytest.raises(InputError, match=message):
        declare(put(answers, column, values))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"known": {"nurse": 9250}}, "Did you mean 'nurses'"),
        ({"known": {"nurses": 3e6}}, "'nurses'.*above the population"),
        ({"known": {"nurses": 0.004}}, "'nurses'.*share"),
        ({"known": {"nurses": 12.7}}, "in thousands"),
        ({"known": {"nurses": 0}}, "above zero"),
        ({"known": {"nurses": None}}, "not a number"),
        ({"known": {"nurses": 900, "NURSES": 900}}, "twice"),
        ({"known": {}}, "no group"),
        ({"known": ["nurses"]}, "mapping"),
        ({"known": pd.DataFrame({"group": ["nurses"], "men": [900], "women": [800]})}, "which column"),
        ({"hidden": ["nurses"]}, "'nurses'.*both known"),
        ({"hidden": ["homeless", "homeless"]}, "twice"),
        ({"weights": "homeless"}, "both hidden"),
        ({"weights": np.ones(60)}, "name of one column"),
        ({"population": -1}, "population"),
        ({"population": 10**400}, "population"),
        ({"population": 1e300}, "limit"),
        ({"top_code": 0}, "top_code"),
        ({"top_code": {"nobody": 3}}, "no column 'nobody'"),
        ({"missing_codes": [[1]]}, "missing_codes"),
    ],
)
def test_bad_declarations_are_refused(declare, changes, message):
    with pytest.raises(InputError, match=message):
        declare(**changes)


def test_frames_without_information_are_refused(declare, answers):
    with pytest.raises(InputError, match="data frame"):
        declare("survey.csv")
    with pytest.raises(InputError, match="no respondents"):
        declare(answers.head(0))
    with pytest.raises(InputError, match="tie to a known group"):
        declare(answers.assign(nurses=0), known={"nurses": 9250})


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS", "MAX_GROUPS"])
def test_limits(declare, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="limit"):
        declare()


@pytest.mark.parametrize(
    ("column", "values", "changes", "mention"),
    [
        ("nurses", [99] * 4, {}, "'nurses' (99, 4 times)"),
        ("nurses", [99] * 4, {"top_code": 30}, "'nurses' (99, 4 times)"),
        ("nurses", [500], {"top_code": 30}, "top-coded answers in 'nurses'"),
        ("homeless", [2500], {}, "most of the ties to 'homeless' (2,500 in row 1"),
        ("nurses", [10_000], {}, "above the size of the whole group"),
        ("teachers", [7.5], {}, "7.5 in row 1"),
        ("nurses", [None] * 10, {}, "10 of 60 respondents"),
        ("homeless", [0] * 60, {}, "no ties to 'homeless'"),
        ("homeless", [None] * 60, {}, "answered about 'homeless'"),
        ("weight", [1000], {}, "of the weight: 1000 in row 1"),
        ("region", ["NORTH"], {}, "“NORTH”, “North”"),
        ("region", ["NA"] * 20, {}, "“NA” in column 'region'"),
        ("village", [1] * 60, {"strata": None}, "one cluster"),
        ("id", [], {"known": {"teachers": 18}}, "people on average"),
        ("id", [], {"known": {"teachers": 195.449}}, "not of thousands"),
        ("id", [], {"missing_codes": [0]}, "know nobody"),
    ],
)
def test_doubtful_data_get_a_warning(declare, answers, column, values, changes, mention):
    assert mention in warnings(declare(put(answers, column, values), **changes))


def test_a_lonely_stratum_keeps_its_weight_and_is_named(declare, answers):
    survey = declare(put(answers.assign(weight=1), "region", ["Island"] * 5))
    assert "8.3% of the weight: “Island”" in warnings(survey)
    assert sample_of(survey).sampling.respondents == 60


def test_one_cluster_may_be_spelt_as_any_form_of_its_number(declare, answers):
    forms = ["{}", "{}.0", "{:02}", " {:03}.00", "{},0"]
    survey = declare(answers.assign(village=[forms[i % 5].format(v) for i, v in enumerate(answers["village"])]))
    np.testing.assert_array_equal(sample_of(survey).sampling.cluster_starts, np.arange(0, 60, 5))
    assert "'village'" in survey.notes[0]
    assert "“1.0” as “1”" in survey.notes[0]


@pytest.mark.parametrize(
    ("others", "header"),
    [
        ({"N": 2_000_000}, "N_k"),
        ({"Total": "2,000,000"}, "members"),
        ({"N": [2_000_000, 1_900_000, 990_000]}, "members"),
        ({"size": 2_000_000}, "members"),
        ({"population size": 1_950_000}, "N_k"),
        ({"N": 2_000_000, "share": [0.0092, 0.0046, 0.0063], "row": [1, 2, 3]}, "people"),
        ({"men": [9000, 900, 1], "year": 2024}, "size"),
    ],
)
def test_the_sizes_are_told_from_the_population_and_a_note_names_them(declare, declaration, others, header):
    sizes = declaration["known"]
    survey = declare(known=pd.DataFrame({"group": list(sizes), **others, header: list(sizes.values())}))
    assert survey.known == sizes
    assert f"read from column '{header}'" in survey.notes[0]


@pytest.mark.parametrize(
    "columns", [{"N": 1_950_000}, {"N": 1_950_000, "share": [0.01, 0.005]}, {"N": 2000, "size": [18.4, 9.25]}]
)
def test_populations_are_never_taken_for_sizes(declare, columns):
    with pytest.raises(InputError, match=r"whole population|looks like a share"):
        declare(known=pd.DataFrame({"group": ["teachers", "nurses"], **columns}))


def test_a_column_in_use_may_not_share_its_name(declare, answers):
    for name in ("nurses", "homeless", "weight", "village"):
        with pytest.raises(InputError, match=f"2 columns named '{name}'"):
            declare(pd.concat([answers, answers[[name]]], axis=1))


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_frames_of_other_libraries(declare, answers, declaration, needs, library):
    needs(library)
    module = __import__(library)
    build = module.DataFrame if library == "polars" else module.table
    sizes = {"group": list(declaration["known"]), "size": list(declaration["known"].values())}
    survey = declare(build(answers.to_dict("list")), known=build(sizes))
    np.testing.assert_array_equal(sample_of(survey).known, sample_of(declare()).known)
    assert survey.known == declaration["known"]


def test_notes_that_differ_by_a_name_are_said_once(declare, answers):
    groups = {f"g{k}": answers["homeless"].mask(answers.index <= k % 4) for k in range(33)}
    groups |= {f"none{k}": 0 for k in range(3)} | {f"unasked{k}": np.nan for k in range(3)}
    notes = declare(answers.assign(**groups), hidden=list(groups)).notes
    assert len(notes) == 3
    assert "and 29 more" in notes[1]
    assert max(map(len, notes)) <= 200


def test_a_declaration_can_be_written_out_and_made_again(declare, answers):
    survey = declare(bands={"nurses": {k: (k, k) for k in range(20)} | {50: (50, None)}}, top_code=np.int64(30))
    again = Survey(answers, **eval(repr(declaration_of(survey))))
    assert (declaration_of(again), again.notes) == (declaration_of(survey), survey.notes)
    survey.bands["nurses"].clear()
    assert survey.bands["nurses"][50] == (50, None)
