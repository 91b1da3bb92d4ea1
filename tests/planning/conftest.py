import numpy as np
import pandas as pd
import pytest

import nsumnet

KNOWN = {f"known_{k}": 20_000 + 10_000 * k for k in range(6)}


@pytest.fixture
def frame():
    """600 respondents in 60 villages of two strata. Group x is common, y rare, and nobody knows z."""
    rng = np.random.default_rng(7)
    degree, village = rng.lognormal(5.5, 0.6, 600), np.arange(60).repeat(10)
    rates = {name: size / 6e6 for name, size in KNOWN.items()} | {"x": 0.006, "y": 2e-5, "z": 0}
    counts = {name: rng.poisson(degree * rate * rng.gamma(2, 0.5, 600)).astype(float) for name, rate in rates.items()}
    return pd.DataFrame(counts).assign(village=village, stratum=village // 30, w=rng.lognormal(0, 0.3, 600))


@pytest.fixture
def declare():
    def survey(frame, **keywords):
        usual = {"known": KNOWN, "hidden": ["x"], "weights": "w", "cluster": "village", "strata": "stratum"}
        return nsumnet.Survey(frame, population=6e6, **usual | keywords)

    return survey


@pytest.fixture
def quick(monkeypatch):
    """Plans from few samples."""
    monkeypatch.setattr("nsumnet.planning.forecast.PAIRS", 15)
    monkeypatch.setattr("nsumnet.planning.forecast.SINGLES", 5)
