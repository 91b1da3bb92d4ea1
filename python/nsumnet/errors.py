"""The errors that nsumnet raises on purpose. Each names a cause and a remedy."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """A survey, file, option or simulator that nsumnet cannot use."""


class NotApplicableError(InputError):
    """A check that has nothing to work on in this survey, or with these models."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"This needs {module}, which comes with nsumnet's '{extra}' extra. "
            f'In your clone of nsumnet, run: pip install ".[{extra}]"'
        ) from error
