"""Train the shipped networks. Seeded and resumable: run it again after an interruption.

    python data-raw/shipped.py [field standard sbm latent recall uneven classifier]

calibration.py then measures their coverage and records it in the files.
"""

from functools import partial

import nsumnet
from nsumnet.neural.storage import NAMED
from nsumnet.training.model_choice import train_classifier
from runs import Run

SEED = 1


def make(run: Run, name: str) -> None:
    simulations, checkpoints = run.size(60_000, 20), run.path("data-raw/work/shipped")
    path = run.path(f"python/nsumnet/neural/pretrained/{name}.safetensors")
    if name == "classifier":
        train_classifier(path, simulations // 2, SEED, run.workers, checkpoints)
    else:
        nsumnet.train(name, simulations=simulations, seed=SEED, workers=run.workers, checkpoints=checkpoints).save(path)


if __name__ == "__main__":
    Run.main(__doc__, {name: partial(make, name=name) for name in (*NAMED, "classifier")})
