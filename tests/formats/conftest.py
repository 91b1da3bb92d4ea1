import numpy as np
import pytest

from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.survey.reading import read_survey


@pytest.fixture
def read(tmp_path, monkeypatch, declaration):
    monkeypatch.chdir(tmp_path)
    return lambda path, **changes: read_survey(path, **declaration | changes)


@pytest.fixture
def same(answers, declaration):
    def check(survey, frame=None):
        found, expected = sample_of(survey), sample_of(Survey(answers if frame is None else frame, **declaration))
        for name in ("known", "hidden", "prevalence"):
            np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
        for name in ("weights", "cluster_starts", "stratum_starts"):
            np.testing.assert_array_equal(getattr(found.sampling, name), getattr(expected.sampling, name))
        assert not [note for note in survey.notes if note.startswith("Warning")]

    return check
