"""The prior and design of Seymour and Marsh's simulation study.

The prevalences follow their supplement, which fits their tables; their main text gives Beta(2, 50) for all three.
"""

from nsumnet.models.design import Design
from nsumnet.models.priors import Beta, Prior, Uniform

PRIOR: Prior = {
    "mu": Uniform(5, 6.5),
    "sigma": Uniform(0.3, 1),
    "prevalence": (Beta(2, 200), Beta(2, 600), Beta(1, 1000)),
}
DESIGN = Design(respondents=500, known=(0.02, 0.015, 0.01), hidden=3)

# The paper's models, and the simulator that is the paper's form of each.
MODELS = {"standard": "standard", "sbm": "sbm", "latent": "latent_paper", "recall": "recall"}
