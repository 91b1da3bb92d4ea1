import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, stats

import nsumnet
from nsumnet.models.scenario import Scenario
from nsumnet.neural.grid import GRIDS, histogram, nodes
from nsumnet.neural.head import NUMPY, cumulative_gaps, pinball
from nsumnet.training.loop import _backend
from nsumnet.training.task import Task


@settings(derandomize=True, max_examples=50, database=None)
@given(arrays(float, (3, 9), elements=st.floats(-1e6, 1e6)))
def test_quantiles_never_cross(outputs):
    assert (np.diff(cumulative_gaps(NUMPY, outputs)) >= 0).all()


def test_the_pinball_loss_is_least_at_the_quantile():
    values = stats.expon.ppf((np.arange(20_000) + 0.5) / 20_000)
    best = optimize.minimize_scalar(lambda q: pinball(values - q, 0.9).mean(), bounds=(0, 9), method="bounded")
    assert best.x == pytest.approx(np.log(10), abs=1e-3)


def test_pooling_on_the_grid_is_the_mean_of_any_bilinear_function():
    rng, (rows, columns) = np.random.default_rng(0), GRIDS["pairs"]
    first, second, w = rng.uniform(0, rows - 1, (3, 50)), rng.uniform(0, columns - 1, 50), rng.dirichlet(np.ones(50))
    x, y = first / (rows - 1) * 4 - 2, second / (columns - 1) * 4 - 2
    at_nodes = 1 + nodes("pairs") @ [2, 3] + nodes("pairs").prod(axis=1)
    assert histogram("pairs", w, first, second) @ at_nodes == pytest.approx((1 + 2 * x + 3 * y + x * y) @ w)


@pytest.mark.parametrize("summary", ["pairs", "groups", "rows"])
def test_numpy_and_torch_agree(needs, summary):
    needs("torch")
    import torch

    task, rng = (
        Task.of(Scenario.of("sbm", nsumnet.PAPER_PRIOR, nsumnet.PAPER_DESIGN), summary),
        np.random.default_rng(0),
    )
    xp = _backend(torch, torch.device("cpu"), bfloat16=False)
    for inputs in task.examples(0, 0, 0).values():
        weights = {name: w + rng.normal(0, 0.02, w.shape) for name, w in task.initial(rng, inputs).items()}
        tensors = [{name: xp.constant(value) for name, value in part.items()} for part in (weights, inputs)]
        expected = task.summary.forward(NUMPY, weights, inputs)[0]
        assert task.summary.forward(xp, *tensors)[0].numpy() == pytest.approx(expected, abs=1e-4)


def test_the_whole_row_network_has_the_papers_layers():
    task = Task.of(Scenario.of("sbm", nsumnet.PAPER_PRIOR, nsumnet.PAPER_DESIGN), "rows")
    weights = task.initial(np.random.default_rng(0), task.examples(0, 0, 0)["survey"])
    shapes = [w.shape[::-1] for name, w in weights.items() if name.endswith("weight")]
    assert shapes == [(9, 128), (128, 128), (128, 64), *[(64, 128), (128, 128), (128, 5)] * 3]
    assert task.summary.levels == (0.025, 0.5, 0.975)
