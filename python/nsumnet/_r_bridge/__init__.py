"""What the R package calls: `call`, with a function's name and plain lists. `transfer` describes their forms."""

import io
import re
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from typing import Any

import nsumnet
from nsumnet._r_bridge import analysis_calls, survey_calls, training_calls
from nsumnet._r_bridge.dialect import speaking_to_r, to_r
from nsumnet._r_bridge.transfer import Plain
from nsumnet.output.progress import Listener, reporting_to

__all__ = ["call"]

FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(module, name) for module in (survey_calls, analysis_calls, training_calls) for name in module.FOR_R
}


def _missing_extra(error: nsumnet.MissingExtraError) -> Plain:
    """R knows which Python is in use, and so words the remedy."""
    problem, _, remedy = str(error).partition(" In your clone")
    extra = re.search(r"\[(mcmc|train)\]", remedy)
    return {"error": problem, "extra": extra[1]} if extra else {"error": str(error)}


def call(function: str, *arguments: Any, progress: Listener | None = None) -> Plain:
    """{"value": ..., "warnings": [...]} or {"error": text}, so that no traceback reaches R."""
    # RStudio routes standard error through R, which has one thread, and libraries write to it from others.
    with speaking_to_r(arguments), reporting_to(progress):
        try:
            with redirect_stderr(io.StringIO()), warnings.catch_warnings(record=True) as caught:
                value = FUNCTIONS[function](*arguments)
        except nsumnet.InputError as error:
            return {"error": to_r(str(error))}
        except nsumnet.MissingExtraError as error:
            return _missing_extra(error)
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}"}
        return {"value": value, "warnings": list(dict.fromkeys(to_r(str(one.message)) for one in caught))}
