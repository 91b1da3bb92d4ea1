from math import inf

import pytest

from nsumnet.answers.phrases import band_in, means_no_answer

READ = {
    (0, 0): ["0", "none", "No one", "0 people", "1. None", "Nobody.", "None (0)", "Don't know anyone", "Personne"],
    (1, 1): ["1 person", "One", "(2) 1", "[2] 1", "2: 1", "Just one"],
    (2, 5): [
        *("2-5", "2 \u2013 5", "2\u20145 people", "2 to 5", "two to five", "3. 2-5", "c) 2-5", "between 2 and 5"),
        *("A few (2-5)", "de 2 à 5 personnes", "(1,5]", "[2, 6)", "'2-5"),
    ],
    (11, inf): ["11+", "11 or more", "more than 10", "> 10", "\u226511", "Over ten people", "at least 11", "(10,Inf]"],
    (1000, inf): ["1,000+"],
    (1, inf): ["Yes"],
    (-inf, 4): ["fewer than 5", "<5", "4 or less", "up to 4"],
}


@pytest.mark.parametrize("band", READ)
def test_wordings_of_a_band(band):
    assert {text: band_in(text) for text in READ[band]} == dict.fromkeys(READ[band], band)


def test_a_label_may_repeat_its_code():
    assert [band_in(label, 2) for label in ("2 3-5", "2 - 3-5", "02. 3-5", "2.3-5", "2 (3-5)")] == [(3, 5)] * 5
    assert [band_in(label, 2) for label in ("2 - 5", "2 or more", "2 - 1 person")] == [(2, 5), (2, inf), (1, 1)]


def test_what_is_unclear_is_not_guessed():
    unclear = ["many", "10 или больше", "twenty-five", "2-May", "2024-02-05", "Refused (9)", "1.5-3", "", "()", "(.,5]"]
    assert [text for text in unclear if band_in(text)] == []


def test_wordings_of_no_answer():
    assert all(map(means_no_answer, ["Refused", "9. Refused", "Don\u2019t know", "DK/NA", "(-8) Prefer not to say"]))
    assert not any(map(means_no_answer, ["Don't know anyone", "None", "No", "many"]))
