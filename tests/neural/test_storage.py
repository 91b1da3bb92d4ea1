import hashlib
import json
from pathlib import Path

import pandas as pd
import pytest
import safetensors.numpy

import nsumnet

FIXTURES = Path(__file__).parent.parent / "fixtures"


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


def opened(path):
    with safetensors.safe_open(path, "numpy") as file:
        return safetensors.numpy.load_file(path), file.metadata()


def test_no_metadata_can_be_edited_added_or_removed(saved):
    tensors, metadata = opened(saved)
    prior = json.loads(metadata["prior"])
    prior["mu"]["upper"] += 1
    edits = [{"prior": json.dumps(prior)}, {"format_version": "1"}, {"model": '"field"'}, {"seed": "9"}, {"new": "1"}]
    shorter = [{key: text for key, text in metadata.items() if key != gone} for gone in metadata]
    for changed in [*(metadata | edit for edit in edits), *shorter]:
        safetensors.numpy.save_file(tensors, saved, changed)
        with pytest.raises(nsumnet.InputError, match="edited"):
            nsumnet.load_estimator(saved)
    safetensors.numpy.save_file(tensors, saved, dict(reversed(metadata.items())))
    assert nsumnet.load_estimator(saved).name == "sbm"


@pytest.mark.parametrize("change", [lambda tensor: tensor.ravel(), lambda tensor: tensor.view("int32")])
def test_nor_the_shape_or_type_of_a_tensor(saved, change):
    tensors, metadata = opened(saved)
    name = next(name for name, tensor in tensors.items() if tensor.ndim == 2)
    safetensors.numpy.save_file(tensors | {name: change(tensors[name])}, saved, metadata)
    with pytest.raises(nsumnet.InputError, match="edited"):
        nsumnet.load_estimator(saved)


def test_the_digest_is_the_one_that_the_manual_describes(saved):
    tensors, metadata = opened(saved)
    stored = json.loads(metadata.pop("sha256"))
    layout = {name: [str(tensor.dtype), list(tensor.shape)] for name, tensor in tensors.items()}
    parts = [name.encode() + tensors[name].tobytes() for name in sorted(tensors)]
    head = json.dumps([metadata, layout], sort_keys=True).encode()
    assert hashlib.sha256(b"".join([head, *parts])).hexdigest() == stored


@pytest.mark.parametrize("summary", ["pairs", "groups", "rows"])
def test_format_2_gives_the_numbers_of_format_1(example, summary):
    plain = nsumnet.Survey(example.data, known=example.known, hidden=example.hidden, population=example.population)
    paths = [FIXTURES / f"format{version}-{summary}.safetensors" for version in (1, 2)]
    assert [opened(path)[1]["format_version"] for path in paths] == ["1", "2"]
    old, new = (nsumnet.estimate(plain, models=path).quantiles for path in paths)
    assert old["size"].notna().any()
    pd.testing.assert_frame_equal(old, new, check_exact=True)


def test_a_newer_format_asks_for_an_upgrade(saved):
    safetensors.numpy.save_file(safetensors.numpy.load_file(saved), saved, {"format_version": "3", "prior": "not JSON"})
    with pytest.raises(nsumnet.InputError, match=r"version 3.*Upgrade"):
        nsumnet.load_estimator(saved)


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(nsumnet.InputError, match="No space left"):
        nsumnet.load_estimator("field").save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])
