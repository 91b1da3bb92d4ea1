"""Sizes of hidden populations from network scale-up surveys.

The names in `__all__` are the public interface. The modules that define them are not.
"""

from nsumnet.checks.assessment import assess
from nsumnet.checks.back_estimation import back_estimate
from nsumnet.checks.comparison import compare_models
from nsumnet.checks.fit import check_fit
from nsumnet.data.esphs import load_esphs, load_networkreporting
from nsumnet.data.example import load_example
from nsumnet.data.files import read_survey
from nsumnet.errors import InputError, MissingExtraError
from nsumnet.estimates import Estimates
from nsumnet.estimation import estimate
from nsumnet.models.design import Design
from nsumnet.models.mechanisms import barrier, heaping, top_coding, transmission
from nsumnet.models.paper import DESIGN as PAPER_DESIGN
from nsumnet.models.paper import PRIOR as PAPER_PRIOR
from nsumnet.models.priors import Beta, LogUniform, Normal, Uniform
from nsumnet.neural.conformal import conformalize
from nsumnet.neural.estimator import Estimator
from nsumnet.neural.storage import load_estimator
from nsumnet.neural.training import train
from nsumnet.simulation import simulate
from nsumnet.survey import Survey

__version__ = "0.1.0"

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
    "check_fit",
    "compare_models",
    "conformalize",
    "estimate",
    "heaping",
    "load_esphs",
    "load_estimator",
    "load_example",
    "load_networkreporting",
    "read_survey",
    "simulate",
    "top_coding",
    "train",
    "transmission",
]
