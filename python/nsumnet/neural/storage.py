"""The stored form: one safetensors file, with JSON values as metadata. docs/file-format.md describes it."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from nsumnet.atomic import write_atomically
from nsumnet.errors import InputError
from nsumnet.models import priors
from nsumnet.models.design import Design
from nsumnet.neural.estimator import Estimator
from nsumnet.neural.network import Weights

__all__ = [
    "FORMAT_VERSION",
    "PRETRAINED",
    "SHIPPED",
    "as_estimator",
    "load_estimator",
    "read_networks",
    "save_estimator",
    "shipped",
    "write_networks",
]

FORMAT_VERSION = 1
PRETRAINED = Path(__file__).parent.parent / "pretrained"
SHIPPED = ("field", "standard", "sbm", "latent", "recall")


def _digest(tensors: Weights) -> str:
    digest = hashlib.sha256()
    for name in sorted(tensors):
        digest.update(name.encode() + tensors[name].tobytes())
    return digest.hexdigest()


def write_networks(
    path: str | os.PathLike[str], networks: Mapping[str, Mapping[str, Any]], facts: dict[str, Any]
) -> None:
    tensors = {f"{name}/{key}": np.ascontiguousarray(w) for name, net in networks.items() for key, w in net.items()}
    facts = {"format_version": FORMAT_VERSION, **facts, "sha256": _digest(tensors)}
    write_atomically(path, safetensors.numpy.save(tensors, {key: json.dumps(value) for key, value in facts.items()}))


def _damaged(path: str | os.PathLike[str]) -> InputError:
    return InputError(
        f"{path} is not a whole nsumnet estimator: it is truncated, damaged or another kind of file. "
        "Copy it again, or save the estimator anew."
    )


def read_networks(path: str | os.PathLike[str]) -> tuple[dict[str, Weights], dict[str, Any]]:
    source = Path(path).expanduser()
    if not source.is_file():
        raise InputError(f"There is no file {path}. Give the path of an estimator that `save` wrote.")
    try:
        with safetensors.safe_open(source, "numpy") as file:
            metadata = file.metadata() or {}
            if (version := int(metadata["format_version"])) <= FORMAT_VERSION:
                facts = {key: json.loads(value) for key, value in metadata.items()}
                tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
    except (safetensors.SafetensorError, OSError, KeyError, ValueError, TypeError) as error:
        raise _damaged(path) from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than this nsumnet reads ({FORMAT_VERSION}). Upgrade nsumnet."
        )
    if facts.get("sha256") != _digest(tensors):
        raise _damaged(path)
    networks: dict[str, Weights] = {}
    for label, tensor in tensors.items():
        name, _, key = label.partition("/")
        networks.setdefault(name, {})[key] = tensor
    return networks, facts


def save_estimator(estimator: Estimator, path: str | os.PathLike[str]) -> None:
    facts = {
        "model": estimator.name,
        "prior": {name: priors.to_plain(entry) for name, entry in estimator.prior.items()},
        "range": asdict(estimator.design),
        "summary": estimator.summary,
        "targets": estimator.targets,
        "quantile_levels": estimator.quantile_levels,
        "seed": estimator.seed,
        "coverage": estimator.coverage,
        "training": estimator._training,
    }
    write_networks(path, {**estimator._networks, "stretch": estimator._stretch}, facts)


def load_estimator(path: str | os.PathLike[str]) -> Estimator:
    """Open a file that `Estimator.save` wrote, or a shipped network by name. It needs no torch, and runs no code."""
    networks, facts = read_networks(PRETRAINED / f"{path}.safetensors" if path in SHIPPED else path)
    stretch = networks.pop("stretch", {})
    try:
        return Estimator(
            name=facts["model"],
            prior={name: priors.from_plain(plain) for name, plain in facts["prior"].items()},
            design=Design(**facts["range"]),
            summary=facts["summary"],
            targets=tuple(facts["targets"]),
            quantile_levels=tuple(facts["quantile_levels"]),
            seed=facts["seed"],
            coverage=facts["coverage"],
            _training=facts["training"],
            _networks=networks,
            _stretch=stretch,
            _shipped=path in SHIPPED,
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise _damaged(path) from error


@cache
def shipped(name: str) -> Estimator:
    """A shipped network, opened once. Users never hold this copy, so they cannot change its prior by accident."""
    return load_estimator(name)


def as_estimator(estimator: Any) -> Estimator:
    """An estimator, from itself, a shipped network's name or a path."""
    if isinstance(estimator, str | os.PathLike):
        return shipped(str(estimator)) if estimator in SHIPPED else load_estimator(estimator)
    if not isinstance(estimator, Estimator):
        raise InputError(f"{estimator!r} is not an estimator. Give one from `train`, a path, or a network's name.")
    return estimator
