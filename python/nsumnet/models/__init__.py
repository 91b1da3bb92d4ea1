"""Priors, sampling designs and simulators. NumPy only."""

from nsumnet.models import combined, field, latent, recall, sbm, standard, uneven

BUILT_IN = {
    model.name: model
    for model in (
        field.MODEL,
        standard.MODEL,
        sbm.MODEL,
        latent.MODEL,
        recall.MODEL,
        latent.PAPER_FORM,
        combined.MODEL,
        uneven.MODEL,
    )
}
