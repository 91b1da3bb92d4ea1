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
    except ImportError as error:
        package, install = module.partition(".")[0], f'pip install ".[{extra}]"'
        if isinstance(error, ModuleNotFoundError) and error.name in (module, package, None):
            problem = f"This needs {module}, which comes with nsumnet's '{extra}' extra."
        else:
            problem = f"{package} is installed, but cannot be imported ({error}). Install what it lacks, or renew it."
            install += f" --upgrade {package}"
        raise MissingExtraError(f"{problem} In your clone of nsumnet, run: {install}") from error
