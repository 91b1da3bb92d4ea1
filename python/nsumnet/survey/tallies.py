"""How often each answer was given."""

import pandas as pd

from nsumnet.survey.declaration import Survey, responses_of

__all__ = ["answer_tallies"]


def answer_tallies(survey: Survey) -> dict[str, pd.DataFrame]:
    """For each row of the sample, by name: `lower`, `upper` and `respondents` of each answer as it was read.

    The limits are equal for an exact answer, and NaN for no answer. Every row with weight counts, dropped or not.
    """
    responses = responses_of(survey)
    weighted = responses.weights > 0
    tallies = {}
    for name, counts in zip(responses.names, responses.table, strict=True):
        lower, upper = responses.limits.get(name, (counts, counts))
        answers = pd.DataFrame({"lower": lower[weighted], "upper": upper[weighted]}, dtype=float)
        tallies[name] = answers.groupby(["lower", "upper"], dropna=False).size().reset_index(name="respondents")
    return tallies
