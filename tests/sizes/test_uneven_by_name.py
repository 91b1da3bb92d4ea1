import nsumnet


def test_uneven_is_chosen_by_name_and_says_that_it_covers_sampling_error_alone(example):
    assert "uneven" not in set(nsumnet.estimate(example).sizes["model"])
    fit = nsumnet.estimate(example, models="uneven")
    assert set(fit.sizes["status"]) == {"ok"}
    assert "<- report" not in fit.to_string()
    assert any(note.startswith("The intervals of uneven cover sampling error alone") for note in fit.notes)
