"""The standard scale-up model: every network is a random sample of the population.

log d_i ~ Normal(mu, sigma^2),    y_ik ~ Binomial(d_i, p_k)
"""

from nsumnet.models.model import Model, Ties, binomial
from nsumnet.models.priors import SHARED_PRIOR

MODEL = Model("standard", Ties(binomial), SHARED_PRIOR, totals_suffice=True)
