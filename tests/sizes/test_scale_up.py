"""`estimate` and its result: invariances, the range of the networks, and display."""

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.neural.storage import SHIPPED

LIMITS = ["estimate", "lower", "upper"]


def declared(example, frame=None, **changes):
    keywords = {
        name: getattr(example, name)
        for name in ("known", "hidden", "population", "weights", "cluster", "strata", "alike")
    }
    return nsumnet.Survey(example.data if frame is None else frame, **keywords | changes)


def simulated(respondents=400, known=(0.02, 0.01, 0.03), **parameters):
    design = nsumnet.Design(respondents=respondents, known=known, hidden=2)
    return nsumnet.simulate("standard", prior={"mu": 5, "sigma": 0.7, "prevalence": 0.01} | parameters, design=design)[
        0
    ]


def test_the_default_is_field_first_and_marked(example):
    fit = nsumnet.estimate(example)
    assert fit.sizes["model"].unique().tolist() == [*SHIPPED, "killworth"]
    assert [" field " in line for line in fit.to_string().splitlines() if "<- report" in line] == [True] * 3
    assert any("Stigma" in note for note in fit.notes)
    assert fit.degree.query("model == 'killworth'")["parameter"].tolist() == ["mean"]
    assert (fit.quantiles.groupby(["model", "group"])["size"].diff().dropna() >= 0).all()
    assert f"{fit.sizes.loc[0, 'estimate']:,.0f}" in repr(fit)


def test_the_printed_answer_leads_and_only_models_asked_for_show_their_intervals(example):
    def blocks(**options):
        fit = nsumnet.estimate(example, **options)
        killworth = fit.sizes[fit.sizes["model"] == "killworth"].iloc[0]
        return fit.to_string().split("\n\n"), f"{killworth['estimate']:,.0f}", f"{killworth['upper']:,.0f}"

    for models, shows_limits in ((None, False), (["killworth", "field"], True)):
        (_, answer, _, others, *_), estimate, upper = blocks(models=models)
        assert [" field " in line for line in answer.splitlines()[1:]] == [True] * 3
        assert (estimate in others, upper in others) == (True, shows_limits)
    (_, answer, *_), _, upper = blocks(models=["standard", "killworth"])
    assert upper in answer


@pytest.mark.parametrize("change", ["rows", "columns", "weights", "fewer hidden groups", "gaps elsewhere"])
def test_a_networks_result_is_invariant(example, change):
    frame, known = example.data, example.known
    other = {
        "rows": lambda: declared(example, frame.sample(frac=1, random_state=1)),
        "columns": lambda: declared(
            example, frame.iloc[:, ::-1], known=dict(reversed(known.items())), hidden=example.hidden[::-1]
        ),
        "weights": lambda: declared(example, frame.assign(weight=frame["weight"] * 1234.5)),
        "fewer hidden groups": lambda: declared(example, hidden="msm"),
        "gaps elsewhere": lambda: declared(
            example, frame.assign(sex_workers=frame["sex_workers"].where(frame["id"] % 3 > 0))
        ),
    }[change]()
    first, second = (nsumnet.estimate(survey, models=SHIPPED) for survey in (example, other))
    pd.testing.assert_frame_equal(first.degree, second.degree, rtol=1e-9)
    pd.testing.assert_frame_equal(
        *(fit.sizes.query("group == 'msm'").loc[:, :"widened"].reset_index(drop=True) for fit in (first, second)),
        rtol=1e-9,
    )


def test_a_missing_hidden_answer_is_a_zero_weight_for_that_group(example):
    frame, kept = example.data, example.data["id"] % 3 > 0
    gaps = declared(example, frame.assign(msm=frame["msm"].where(kept)), hidden="msm")
    zeroed = declared(example, frame.assign(weight=frame["weight"] * kept), hidden="msm")
    pd.testing.assert_frame_equal(*(nsumnet.estimate(survey, models=SHIPPED).sizes for survey in (gaps, zeroed)))


def test_the_quantiles_hold_every_level(example):
    quantiles = nsumnet.estimate(example).quantiles.set_index("probability")["size"]
    sizes = nsumnet.estimate(example, level=0.8).sizes
    assert (quantiles[0.1].tolist(), quantiles[0.9].tolist()) == (sizes["lower"].tolist(), sizes["upper"].tolist())


@pytest.mark.parametrize(
    ("survey", "reason"),
    [
        (lambda: simulated(respondents=20), "at least 30 effective respondents"),
        (lambda: simulated(known=[0.0003] * 3, mu=7), "total prevalence is 0.0009"),
        (lambda: simulated(known=[0.001] * 61), "at most 60 known groups"),
        (lambda: simulated(mu=11), "mean log degree near 11"),
    ],
)
def test_outside_its_range_a_network_gives_no_number_and_the_baseline_still_does(survey, reason):
    fit = nsumnet.estimate(survey())
    networks, baseline = fit.sizes[fit.sizes["model"] != "killworth"], fit.sizes[fit.sizes["model"] == "killworth"]
    assert networks[LIMITS].isna().all(axis=None)
    assert set(networks["status"]) == {"out_of_range"}
    assert baseline[LIMITS].notna().all(axis=None)
    assert any(reason in note and "nsumnet.train" in note for note in fit.notes)
    assert "<- report" not in fit.to_string()


def test_one_group_outside_the_prior_leaves_the_others(example):
    frame = simulated().data
    frame["hidden_2"] *= 400
    sizes = nsumnet.estimate(declared(simulated(), frame), models="standard").sizes
    assert sizes["status"].tolist() == ["ok", "out_of_range"]


def test_field_steps_aside_with_two_known_groups():
    fit = nsumnet.estimate(simulated(known=[0.02, 0.01]))
    assert fit.sizes.loc[fit.sizes["estimate"].isna(), "model"].tolist() == ["field"] * 2
    assert any("field" in note and "at least 3 known groups" in note for note in fit.notes)


def test_no_ties_still_give_an_upper_limit():
    sizes = nsumnet.estimate(simulated(prevalence=1e-12), models="standard").sizes
    # With 76,000 ties reported, the chance of none in the group falls away between prevalences of 1e-5 and 5e-5.
    assert set(sizes["status"]) == {"no_ties"}
    assert sizes["prevalence_upper"].between(1e-5, 5e-5).all()
    assert (sizes["prevalence_lower"] >= 1e-6 * (1 - 1e-9)).all()


def test_a_huge_survey_counts_as_twenty_thousand():
    fits = [nsumnet.estimate(simulated(respondents), models="standard") for respondents in (20_000, 200_000)]
    large, huge = (np.log(fit.sizes["upper"] / fit.sizes["lower"]) for fit in fits)
    assert huge.tolist() == pytest.approx(large.tolist(), rel=0.1)
    assert [any("counts as 20,000" in note for note in fit.notes) for fit in fits] == [False, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "feild"}, "Did you mean 'field'"),
        ({"models": []}, "models is empty"),
        ({"models": "gone.safetensors"}, "no file gone"),
        ({"level": 0.99}, "0.5, 0.8, 0.9, 0.95"),
        ({"level": 95}, "such as 0.95"),
        ({"replicates": 10**9}, "100,000"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_explained(example, options, message):
    with pytest.raises(nsumnet.InputError, match=message):
        nsumnet.estimate(example, **options)


def test_names_are_printed_and_plotted_as_typed(example):
    name = r"[bold]$\frac{ 5$ <b>{model}"
    fit = nsumnet.estimate(declared(example, example.data.rename(columns={"msm": name}), hidden=[name]))
    assert name in repr(fit)
    assert name.replace("<b>", "&lt;b&gt;") in fit._repr_html_()
    figure = fit.plot()
    figure.canvas.draw()
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == [name]


def test_the_plot_draws_every_interval_on_a_log_scale(example):
    fit = nsumnet.estimate(example)
    axes = fit.plot().axes[0]
    drawn = [list(line.get_xdata()) for line in axes.lines if len(line.get_xdata()) == 2]
    assert (axes.get_xscale(), drawn) == ("log", fit.sizes[["lower", "upper"]].values.tolist())
