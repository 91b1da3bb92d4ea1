"""Training, with simulators written here as a user would write them."""

import subprocess
import sys
import time

import numpy as np
import pytest

import nsumnet
from nsumnet.neural.estimator import Estimator, trained_part
from nsumnet.training.protocols import PAPER_PROTOCOL

SMALL = nsumnet.Design(respondents=100, known=[0.02, 0.01, 0.03], hidden=1)
PRIOR = {"mu": nsumnet.Uniform(4, 6), "sigma": nsumnet.Uniform(0.3, 1), "prevalence": nsumnet.LogUniform(1e-3, 0.05)}
QUICK = {"prior": PRIOR, "design": SMALL, "simulations": 300, "epochs": 3, "progress": False}


@pytest.fixture(autouse=True)
def _train_extra(needs):
    needs("torch", "joblib", "statsmodels")


def refusers(rng, parameters, design):
    """A share of the respondents deny knowing anyone in a hidden group."""
    degree, rates = design.ties(rng, parameters)
    counts = rng.poisson(degree[:, None] * rates)
    counts[rng.random(design.respondents) < parameters["denial"], len(design.known) :] = 0
    return counts


def same_weights(first: Estimator, second: Estimator):
    return all(
        np.array_equal(w, trained_part(second).weights[net][name])
        for net in trained_part(first).weights
        for name, w in trained_part(first).weights[net].items()
    )


def at_95(estimator, **options):
    return nsumnet.assess(estimator, **options).summary.query("level == 0.95").set_index("parameter")


@pytest.fixture(scope="module")
def whole_row():
    prior = PRIOR | {"prevalence": nsumnet.LogUniform(0.01, 0.2), "denial": nsumnet.Uniform(0, 0.7)}
    options = {"summary": "rows", "targets": ["prevalence", "denial"], "simulations": 2000, "epochs": 20}
    return nsumnet.train(refusers, prior=prior, design=SMALL, progress=False, **options)


def test_a_users_model_reaches_nominal_coverage_for_a_size(example):
    prior, design = (
        PRIOR | {"denial": nsumnet.Uniform(0, 0.5)},
        nsumnet.Design(respondents=(50, 300), known_groups=(3, 12)),
    )
    estimator = nsumnet.train(refusers, prior=prior, design=design, simulations=2500, progress=False)
    size = at_95(estimator, surveys=600, seed=1).loc["log_prevalence"]
    assert size["coverage"] == pytest.approx(0.95, abs=0.025)
    assert size["width"] < 0.95 * np.log(50) / 2
    assert nsumnet.back_estimate(example, models=estimator).table["model"].eq("refusers").all()


def test_a_users_model_reaches_nominal_coverage_for_a_target_that_is_no_size(whole_row):
    summary = at_95(nsumnet.conformalize(whole_row, surveys=2000), surveys=2000, seed=1)
    assert summary["coverage"].tolist() == pytest.approx([0.95, 0.95], abs=0.02)
    assert summary.loc["denial", "width"] < 0.95 * 0.7 / 2
    assert summary.loc["log_prevalence", "width"] < 0.95 * np.log(20) / 2


def test_a_saved_estimator_needs_neither_torch_nor_its_simulator(whole_row, tmp_path):
    survey, _ = nsumnet.simulate(refusers, prior=whole_row.prior, design=SMALL)
    whole_row.save(tmp_path / "mine.safetensors")
    survey.data.to_csv(tmp_path / "survey.csv")
    program = f"""
import sys, nsumnet
survey = nsumnet.read_survey("survey.csv", known={survey.known}, hidden="hidden_1", population=10**7)
print(nsumnet.estimate(survey, models="mine.safetensors").parameters["estimate"][0], "torch" in sys.modules)
"""
    said = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout.split()
    assert (float(said[0]), said[1]) == (
        pytest.approx(nsumnet.estimate(survey, models=whole_row).parameters["estimate"][0]),
        "False",
    )
    with pytest.raises(nsumnet.InputError, match="holds no code"):
        nsumnet.assess(tmp_path / "mine.safetensors")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"respondents": 99}, "exactly 100 respondents"),
        ({"known": [0.02, 0.01, 0.04]}, "known groups of prevalence"),
        ({"hidden": 2}, "exactly 1 hidden"),
        ({"complex_share": 1}, "simple random samples"),
    ],
)
def test_the_whole_row_network_refuses_another_design(whole_row, change, reason):
    design = nsumnet.Design(**{"respondents": 100, "known": SMALL.known, "hidden": 1} | change)
    fit = nsumnet.estimate(nsumnet.simulate("standard", prior=PRIOR, design=design)[0], models=whole_row)
    assert set(fit.sizes["status"]) == {"out_of_range"}
    assert any(reason in note for note in fit.notes)


def test_conformal_adjustment_mends_an_undertrained_estimator_and_keeps_its_shape(tmp_path):
    design = nsumnet.Design(respondents=(30, 300), known=[0.02, 0.03], hidden=1, complex_share=0)
    poor = nsumnet.train("latent", prior=PRIOR, design=design, simulations=40, epochs=1, progress=False)
    nsumnet.conformalize(poor, surveys=12_000).save(tmp_path / "mended.safetensors")
    before, after = (
        nsumnet.assess(one, surveys=n, seed=1) for one, n in ((poor, 1000), (tmp_path / "mended.safetensors", 12_000))
    )
    assert (before.summary["coverage"] - before.summary["level"]).abs().max() > 0.05
    assert (after.summary["coverage"] - after.summary["level"]).abs().max() <= 0.015

    def widths(assessment):
        quantiles = assessment.table.query("parameter == 'log_prevalence'")["quantile"].to_numpy().reshape(-1, 9)[:1000]
        return np.nan_to_num(quantiles[:, -1] - quantiles[:, 0])

    assert np.corrcoef(widths(before), widths(after))[0, 1] > 0.9


def test_the_seed_alone_decides_the_weights():
    first = nsumnet.train("recall", **QUICK)
    assert same_weights(first, nsumnet.train("recall", **QUICK, workers=2))
    assert not same_weights(first, nsumnet.train("recall", **QUICK, seed=1))


@pytest.mark.parametrize("summary", ["pairs", "rows"])
def test_a_killed_run_resumes_to_the_same_weights(tmp_path, summary):
    options = {"summary": summary, "simulations": 500, "epochs": 12}
    command = [
        sys.executable,
        "-m",
        "nsumnet",
        "train",
        "sbm",
        "--respondents=100",
        "--known-shares=0.02,0.01,0.03",
        "--hidden-groups=1",
    ]
    command += [
        *(f"--{name}={value}" for name, value in options.items()),
        "--checkpoints=kept",
        "--output=sbm.safetensors",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while not list(tmp_path.glob("kept/*/state-*")) and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    assert not (tmp_path / "sbm.safetensors").exists()
    (state,) = tmp_path.glob("kept/*/state-*")

    resumed = nsumnet.train("sbm", design=SMALL, checkpoints=tmp_path / "kept", progress=False, **options)
    assert list(tmp_path.glob("kept/*/state-*")) == [state]
    assert same_weights(resumed, nsumnet.train("sbm", design=SMALL, progress=False, **options))


def test_a_finished_checkpoint_is_reused_but_not_for_another_prior(tmp_path, monkeypatch):
    first = nsumnet.train("standard", **QUICK, checkpoints=tmp_path)
    other = nsumnet.train("standard", **QUICK | {"prior": PRIOR | {"mu": nsumnet.Uniform(3, 4)}}, checkpoints=tmp_path)
    assert not same_weights(first, other)
    monkeypatch.setattr("nsumnet.training.loop._Learner.epoch", None)
    assert same_weights(first, nsumnet.train("standard", **QUICK, checkpoints=tmp_path))


def test_training_stops_when_validation_stops_improving():
    def noise(rng, parameters, design):
        return rng.poisson(1, (design.respondents, 4))

    estimator = nsumnet.train(noise, **QUICK | {"summary": "rows", "epochs": 200, "simulations": 100})
    assert 5 < trained_part(estimator).record["epochs_run"] < 100


def test_the_papers_protocol_anneals_its_rate_once_an_epoch_as_torchs_cosine_schedule_does():
    import torch

    optimiser = torch.optim.Adam([torch.zeros(1, requires_grad=True)], lr=5e-4)
    schedule, expected = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, T_max=200), [5e-4]
    for _ in range(199):
        expected += schedule.get_last_lr()
        optimiser.step()
        schedule.step()
    for part in (0, 0.99):
        assert [PAPER_PROTOCOL.rate((epoch + part) / 200) for epoch in range(200)] == pytest.approx(expected)


def test_the_papers_protocol_is_chosen_by_name():
    record = trained_part(nsumnet.train("sbm", **QUICK | {"epochs": 1}, summary="rows", protocol="paper")).record
    assert (record["learning_rate"], record["batch"]) == (5e-4, 32)


def test_a_simulator_that_ignores_the_design_serves_simple_samples_only(example):
    def own_degrees(rng, parameters, design):
        degree = rng.gamma(2, 100, (design.respondents, 1))
        return rng.poisson(degree * np.concatenate([design.known, parameters["prevalence"]]))

    with pytest.warns(UserWarning, match="simple random samples only"):
        estimator = nsumnet.train(own_degrees, **QUICK | {"design": nsumnet.Design(respondents=(50, 100))})
    assert estimator.targets == ("prevalence",)
    assert set(nsumnet.estimate(example, models=estimator).sizes["status"]) == {"out_of_range"}


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (np.ones((4, 100)), r"shape \(4, 100\).*\(100, 4\)"),
        (-np.ones((100, 4)), "negative count"),
        (np.full((100, 4), np.nan), "NaN"),
        ((np.ones((100, 3)), np.ones((100, 1))), "returned a tuple"),
    ],
)
def test_a_faulty_simulator_is_explained_after_one_call(result, message):
    calls = []
    with pytest.raises(nsumnet.InputError, match=message):
        nsumnet.train(lambda rng, parameters, design: calls.append(1) or result, design=SMALL)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (refusers, {}, "'denial'.*add it to the prior"),
        ("recall", {"targets": ["recall"]}, "summary='rows'"),
        ("recall", {"targets": ["nothing"]}, "cannot be a target"),
        ("recall", {"summary": "rows", "design": None}, "fixed size"),
        ("recall", {"protocol": "paper"}, "summary='rows'"),
        ("recall", {"protocol": "mine"}, "no protocol 'mine'"),
        ("recall", {"device": "abacus"}, "device 'abacus'"),
        ("recall", {"simulations": 0}, "simulations is 0"),
    ],
)
def test_bad_options_are_explained(model, options, message):
    with pytest.raises(nsumnet.InputError, match=message):
        nsumnet.train(model, **QUICK | options)


def test_a_missing_extra_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(nsumnet.MissingExtraError, match=r'pip install "\.\[train\]"'):
        nsumnet.train("standard")
