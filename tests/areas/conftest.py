import numpy as np
import pandas as pd
import pytest

import nsumnet

KNOWN = {f"known_{k}": 20_000 + 10_000 * k for k in range(6)}


@pytest.fixture
def provinces():
    """900 respondents in 90 villages. Group x is 1, 2 and 4 per thousand, and networks are twice as large in West."""
    rng, area = np.random.default_rng(7), np.arange(3).repeat(300)
    degree = rng.lognormal(5.5, 0.6, 900) * np.array([1, 1, 2])[area]
    rates = {name: size / 6e6 for name, size in KNOWN.items()} | {"x": 0.001 * 2.0**area, "y": 0.003}
    design = {"area": np.array(["East", "North", "West"])[area], "village": np.arange(90).repeat(10), "w": 1.0}
    return pd.DataFrame(design | {name: rng.poisson(degree * rate).astype(float) for name, rate in rates.items()})


@pytest.fixture
def declare():
    def survey(frame, **keywords):
        usual = {"known": KNOWN, "hidden": ["x", "y"], "population": 6e6, "weights": "w", "cluster": "village"}
        return nsumnet.Survey(frame, **usual | keywords)

    return survey


@pytest.fixture
def people():
    return {"East": 2e6, "North": 2e6, "West": 2e6}
