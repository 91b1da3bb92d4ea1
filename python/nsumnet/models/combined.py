"""Blocks, latent space and recall together: the three effects multiply a Poisson rate."""

from nsumnet.models import latent, recall, sbm
from nsumnet.models.model import Model, Ties, poisson

MODEL = Model(
    "combined",
    Ties(poisson, (sbm.blocks, latent.nearness, recall.forgetting)),
    {**sbm.MODEL.prior, **latent.PRIOR, **recall.PRIOR},
)
