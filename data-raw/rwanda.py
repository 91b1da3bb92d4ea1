"""Train the estimators of the Rwanda vignette on the paper's Rwanda priors. Seeded and resumable.

    python data-raw/rwanda.py [ours paper]

The committed files were made with --bfloat16. Each of the paper's networks takes 40 to 60 minutes of one core.
Only the survey's design is read: its size, and the sizes of its known groups.
"""

from functools import partial

import nsumnet
from nsumnet.models import paper
from nsumnet.models.priors import Prior
from nsumnet.models.scenario import Scenario
from runs import Run

PRIOR: Prior = {
    "prevalence": nsumnet.LogUniform(10**-5, 10**-1.5),
    "mu": nsumnet.Uniform(3, 5),
    "sigma": nsumnet.Uniform(0.5, 2.5),
}


def train_for_rwanda(run: Run, architecture: str) -> None:
    survey = nsumnet.load_esphs()
    known = [size / survey.population for size in survey.known.values()]
    design = nsumnet.Design(respondents=run.size(len(survey.data), 40), known=known, hidden=len(survey.hidden))
    for model in ("sbm", "latent", "recall"):
        scenario = Scenario.of(paper.MODELS[model], PRIOR, design)
        if architecture == "paper":
            estimator = run.trained(f"rwanda-paper-{model}", scenario, "rows", depth=3)
        else:
            estimator = run.trained(f"rwanda-{model}", scenario, "pairs")
        estimator.save(run.path(f"vignettes/estimators/{estimator.name}.safetensors"))


if __name__ == "__main__":
    Run.main(__doc__, {part: partial(train_for_rwanda, architecture=part) for part in ("ours", "paper")})
