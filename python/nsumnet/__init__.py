"""Sizes of hidden populations from network scale-up surveys.

The names in `__all__` are the public interface. The modules that define them are not.
"""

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

__version__ = "0.2.0"

__all__ = [
    "PAPER_DESIGN",
    "PAPER_PRIOR",
    "Beta",
    "Design",
    "Estimates",
    "Estimator",
    "InputError",
    "LogUniform",
    "MissingExtraError",
    "Normal",
    "Survey",
    "Uniform",
    "assess",
    "back_estimate",
    "barrier",
    "break_down",
    "check_fit",
    "combine",
    "compare_models",
    "conformalize",
    "degrees",
    "estimate",
    "heaping",
    "load_esphs",
    "load_estimator",
    "load_example",
    "load_example_members",
    "load_networkreporting",
    "measure_visibility",
    "plan",
    "read_survey",
    "report",
    "simulate",
    "top_coding",
    "train",
    "transmission",
]
