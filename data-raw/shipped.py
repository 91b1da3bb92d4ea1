"""Train the shipped networks. Seeded and resumable: run it again after an interruption.

    python data-raw/shipped.py [field standard sbm latent recall classifier]

calibration.py then measures their coverage and records it in the files.
"""

import nsumnet
from nsumnet.checks.classifier import train_classifier
from nsumnet.neural.storage import SHIPPED
from runs import Run

SEED = 1

if __name__ == "__main__":
    run = Run.from_command_line(__doc__, [*SHIPPED, "classifier"])
    simulations, checkpoints = run.size(60_000, 100), run.path("data-raw/work/shipped")
    for name in run.parts:
        path = run.path(f"python/nsumnet/pretrained/{name}.safetensors")
        if name == "classifier":
            train_classifier(path, simulations, SEED, run.workers, checkpoints)
        else:
            nsumnet.train(name, simulations=simulations, seed=SEED, workers=run.workers, checkpoints=checkpoints).save(
                path
            )
