import pandas as pd

from nsumnet.datasets.example import HIDDEN, load_example
from nsumnet.survey.declaration import sample_of


def test_the_example_is_repeatable_clean_and_says_that_it_is_simulated():
    survey = load_example()
    pd.testing.assert_frame_equal(survey.data, load_example().data)
    assert len(survey.notes) == 1
    assert "simulated" in survey.notes[0]
    assert sample_of(survey).sampling.degrees_of_freedom == 56


def test_its_answers_reflect_its_stated_sizes():
    survey = load_example()
    ties = survey.data[[*survey.known, *survey.hidden]].mul(survey.data["weight"], axis=0).sum()
    scale = sum(survey.known.values()) / ties[list(survey.known)].sum()
    assert all(0.5 < ties[name] * scale / size < 2 for name, size in HIDDEN.items())
