import pandas as pd
import pytest
import safetensors.numpy

import nsumnet


@pytest.fixture
def saved(tmp_path):
    nsumnet.load_estimator("sbm").save(tmp_path / "sbm.safetensors")
    return tmp_path / "sbm.safetensors"


def test_a_saved_estimator_reloads_whole(saved, example):
    original, reloaded = nsumnet.load_estimator("sbm"), nsumnet.load_estimator(saved)
    for name in ("name", "prior", "design", "summary", "targets", "quantile_levels", "seed", "coverage"):
        assert getattr(reloaded, name) == getattr(original, name)
    pd.testing.assert_frame_equal(
        *(nsumnet.estimate(example, models=one).quantiles for one in (original, saved)), check_exact=True
    )


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b[: len(b) // 2],
        lambda b: b[:5],
        lambda b: b"",
        lambda b: b[:-1] + bytes([b[-1] ^ 1]),
        lambda b: b"a,b\n1,2\n",
    ],
)
def test_a_damaged_file_is_refused(saved, damage):
    saved.write_bytes(damage(saved.read_bytes()))
    with pytest.raises(nsumnet.InputError, match="truncated, damaged"):
        nsumnet.load_estimator(saved)


def test_a_newer_format_asks_for_an_upgrade(saved):
    safetensors.numpy.save_file(safetensors.numpy.load_file(saved), saved, {"format_version": "2", "prior": "not JSON"})
    with pytest.raises(nsumnet.InputError, match=r"version 2.*Upgrade"):
        nsumnet.load_estimator(saved)


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(nsumnet.InputError, match="No space left"):
        nsumnet.load_estimator("field").save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])
