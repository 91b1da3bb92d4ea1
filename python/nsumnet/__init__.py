"""Sizes of hidden populations from network scale-up surveys.

The names in `__all__` are the public interface. The modules that define them are not, and each is imported when one of
its names is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # for editors
    from nsumnet.areas.breakdown import break_down
    from nsumnet.checks.back_estimation import back_estimate
    from nsumnet.checks.comparison import compare_models
    from nsumnet.checks.fit import check_fit
    from nsumnet.consensus.combining import combine
    from nsumnet.datasets.esphs import load_esphs
    from nsumnet.datasets.example import load_example, load_example_members
    from nsumnet.datasets.networkreporting import load_networkreporting
    from nsumnet.degree.network_sizes import degrees
    from nsumnet.errors import InputError, MissingExtraError
    from nsumnet.members.measurement import measure_visibility
    from nsumnet.models.design import Design
    from nsumnet.models.mechanisms import barrier, heaping, top_coding, transmission
    from nsumnet.models.paper import DESIGN as PAPER_DESIGN
    from nsumnet.models.paper import PRIOR as PAPER_PRIOR
    from nsumnet.models.priors import Beta, LogUniform, Normal, Uniform
    from nsumnet.models.simulation import simulate
    from nsumnet.neural.estimator import Estimator, load_estimator
    from nsumnet.planning.planner import plan
    from nsumnet.reporting.document import report
    from nsumnet.sizes.hidden_sizes import Estimates
    from nsumnet.sizes.scale_up import estimate
    from nsumnet.study.reading import read_survey
    from nsumnet.survey.declaration import Survey
    from nsumnet.training.assessment import assess
    from nsumnet.training.conformal import conformalize
    from nsumnet.training.task import train

__version__ = "0.3.0"

_HOMES = {
    "Beta": "models.priors.Beta",
    "Design": "models.design.Design",
    "Estimates": "sizes.hidden_sizes.Estimates",
    "Estimator": "neural.estimator.Estimator",
    "InputError": "errors.InputError",
    "LogUniform": "models.priors.LogUniform",
    "MissingExtraError": "errors.MissingExtraError",
    "Normal": "models.priors.Normal",
    "PAPER_DESIGN": "models.paper.DESIGN",
    "PAPER_PRIOR": "models.paper.PRIOR",
    "Survey": "survey.declaration.Survey",
    "Uniform": "models.priors.Uniform",
    "assess": "training.assessment.assess",
    "back_estimate": "checks.back_estimation.back_estimate",
    "barrier": "models.mechanisms.barrier",
    "break_down": "areas.breakdown.break_down",
    "check_fit": "checks.fit.check_fit",
    "combine": "consensus.combining.combine",
    "compare_models": "checks.comparison.compare_models",
    "conformalize": "training.conformal.conformalize",
    "degrees": "degree.network_sizes.degrees",
    "estimate": "sizes.scale_up.estimate",
    "heaping": "models.mechanisms.heaping",
    "load_esphs": "datasets.esphs.load_esphs",
    "load_estimator": "neural.estimator.load_estimator",
    "load_example": "datasets.example.load_example",
    "load_example_members": "datasets.example.load_example_members",
    "load_networkreporting": "datasets.networkreporting.load_networkreporting",
    "measure_visibility": "members.measurement.measure_visibility",
    "plan": "planning.planner.plan",
    "read_survey": "study.reading.read_survey",
    "report": "reporting.document.report",
    "simulate": "models.simulation.simulate",
    "top_coding": "models.mechanisms.top_coding",
    "train": "training.task.train",
    "transmission": "models.mechanisms.transmission",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nsumnet' has no attribute {name!r}")
    module, _, own_name = _HOMES[name].rpartition(".")
    value = globals()[name] = getattr(importlib.import_module(f"nsumnet.{module}"), own_name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
