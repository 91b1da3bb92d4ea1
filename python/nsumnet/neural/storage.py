"""The stored form: one safetensors file, with JSON values as metadata. docs/file-format.md describes it."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from nsumnet.errors import InputError
from nsumnet.neural.network import Weights
from nsumnet.output.paths import expand
from nsumnet.output.writing import write_atomically

__all__ = ["FORMAT_VERSION", "NAMED", "PRETRAINED", "SHIPPED", "damaged", "read_networks", "write_networks"]

FORMAT_VERSION = 2
PRETRAINED = Path(__file__).parent / "pretrained"
# The default networks, which are also the classifier's classes; and all that open by name.
SHIPPED = ("field", "standard", "sbm", "latent", "recall")
NAMED = (*SHIPPED, "uneven")


def _digest(tensors: Weights, metadata: Mapping[str, str]) -> str:
    """Format 1 covers the tensors' names and bytes. Later ones cover their types and shapes, and the metadata, too."""
    digest = hashlib.sha256()
    if int(metadata["format_version"]) > 1:
        facts = {key: text for key, text in metadata.items() if key != "sha256"}
        layout = {name: [tensor.dtype.name, tensor.shape] for name, tensor in tensors.items()}
        digest.update(json.dumps([facts, layout], sort_keys=True).encode())
    for name in sorted(tensors):
        digest.update(name.encode() + tensors[name].tobytes())
    return digest.hexdigest()


def write_networks(
    path: str | os.PathLike[str], networks: Mapping[str, Mapping[str, Any]], facts: dict[str, Any]
) -> None:
    tensors = {f"{name}/{key}": np.ascontiguousarray(w) for name, net in networks.items() for key, w in net.items()}
    metadata = {key: json.dumps(value) for key, value in {"format_version": FORMAT_VERSION, **facts}.items()}
    metadata["sha256"] = json.dumps(_digest(tensors, metadata))
    write_atomically(path, safetensors.numpy.save(tensors, metadata))


def damaged(path: str | os.PathLike[str]) -> InputError:
    return InputError(
        f"{path} is not a whole nsumnet estimator: it is truncated, damaged, edited or another kind of file. "
        "Copy it again, or save the estimator anew."
    )


def read_networks(path: str | os.PathLike[str]) -> tuple[dict[str, Weights], dict[str, Any]]:
    source = expand(path)
    if not source.is_file():
        raise InputError(f"There is no file {path}. Give the path of an estimator that `save` wrote.")
    try:
        with safetensors.safe_open(source, "numpy") as file:
            metadata = file.metadata() or {}
            if (version := int(metadata["format_version"])) <= FORMAT_VERSION:
                facts = {key: json.loads(value) for key, value in metadata.items()}
                tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
    except (safetensors.SafetensorError, OSError, KeyError, ValueError, TypeError) as error:
        raise damaged(path) from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than this nsumnet reads ({FORMAT_VERSION}). Upgrade nsumnet."
        )
    if facts.get("sha256") != _digest(tensors, metadata):
        raise damaged(path)
    networks: dict[str, Weights] = {}
    for label, tensor in tensors.items():
        name, _, key = label.partition("/")
        networks.setdefault(name, {})[key] = tensor
    return networks, facts
