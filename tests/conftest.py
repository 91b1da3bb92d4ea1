"""Fixtures for what may be absent from a machine. Where NSUMNET_NO_SKIP is set, absence is a failure."""

import importlib.util
import os
import shutil
import sys
from pathlib import Path

import pytest

# Tests run side by side, and their matrices are too small to gain from threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def _absent(reason):
    if os.environ.get("NSUMNET_NO_SKIP"):
        pytest.fail(f"{reason}, and NSUMNET_NO_SKIP is set", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def needs():
    """`needs("torch", "joblib")` for Python modules, or `needs(condition, reason=...)` for anything else."""

    def check(*requirements, reason=None):
        for requirement in requirements:
            if isinstance(requirement, str) and reason is None:
                if importlib.util.find_spec(requirement) is None:
                    _absent(f"{requirement} is not installed")
            elif not requirement:
                _absent(reason)

    return check


@pytest.fixture(scope="session")
def esphs_folder(needs):
    folder = os.environ.get("NSUMNET_ESPHS")
    needs(folder, reason="NSUMNET_ESPHS does not name a folder with the ESPHS files")
    return Path(folder).expanduser().resolve()


@pytest.fixture(scope="session")
def esphs(esphs_folder):
    from nsumnet.datasets.esphs import load_esphs

    return load_esphs(esphs_folder)


@pytest.fixture(scope="session")
def rscript(needs):
    program = shutil.which("Rscript")
    needs(program, reason="R is not installed")
    return program


@pytest.fixture(autouse=True)
def _no_download(monkeypatch):
    """Without a scheme, the address fails before any connection is made."""
    monkeypatch.setattr("nsumnet.datasets.esphs.URL", "no-download-in-tests/")


@pytest.fixture
def answers():
    """A small clean survey: 60 respondents in 12 villages of 3 regions."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(5)
    rates = {"teachers": 3.7, "nurses": 1.9, "named_zoé": 2.5, "homeless": 0.9, "inject_drugs": 0.4}
    design = {
        "id": np.arange(1, 61),
        "region": np.repeat(["North", "Côte", "South"], 20),
        "village": np.arange(1, 13).repeat(5),
        "weight": rng.uniform(0.5, 2, 60).round(3),
    }
    return pd.DataFrame(design | {name: rng.poisson(rate, 60).astype(float) for name, rate in rates.items()})


@pytest.fixture
def declaration():
    """The keywords that go with `answers`."""
    return {
        "known": {"teachers": 18_400, "nurses": 9_250, "named_zoé": 12_700},
        "hidden": ["homeless", "inject_drugs"],
        "population": 2_000_000,
        "weights": "weight",
        "cluster": "village",
        "strata": "region",
    }


@pytest.fixture
def declare(answers, declaration):
    from nsumnet import Survey

    return lambda frame=None, **changes: Survey(answers if frame is None else frame, **declaration | changes)


@pytest.fixture(scope="session")
def example():
    from nsumnet import load_example

    return load_example()


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
