"""The survey and options of one report, with the results that several of its parts share."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from nsumnet.consensus.agreed_sizes import Consensus
from nsumnet.consensus.combining import combine
from nsumnet.errors import NotApplicableError
from nsumnet.output.wording import quote
from nsumnet.reporting.plain_words import in_words
from nsumnet.sizes.hidden_sizes import Estimates
from nsumnet.sizes.scale_up import estimate
from nsumnet.survey.declaration import Survey, group_labels

__all__ = ["Analysis", "quantiles_by_group"]


def quantiles_by_group(fit: Estimates, model: str) -> pd.DataFrame:
    """A row for each hidden group, and a column for each probability."""
    rows = fit.quantiles[fit.quantiles["model"] == model]
    return rows.pivot(index="group", columns="probability", values="size")


@dataclass(frozen=True, eq=False)
class Analysis:
    survey: Survey
    by: str | None
    area_options: Mapping[str, Any]  # those of `break_down` that were given, and `boundaries`
    visibility: Any
    seed: int
    sources: Any = None

    @cached_property
    def labels(self) -> dict[str, str]:
        return group_labels(self.survey)

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """With each group's label in place of its name."""
        return table.assign(group=table["group"].map(self.labels))

    def need_hidden_groups(self) -> None:
        if not self.survey.hidden:
            raise NotApplicableError("No hidden group was named, so there is no size to estimate.")

    def estimated(self, models: Any, survey: Survey | None = None, visible: bool = True) -> Estimates:
        self.need_hidden_groups()
        visibility = self.visibility if visible else None
        return estimate(survey or self.survey, models=models, visibility=visibility, seed=self.seed)

    @cached_property
    def reported(self) -> Estimates:
        return self.estimated("field")

    @cached_property
    def every_model(self) -> Estimates:
        return self.estimated(None)

    @cached_property
    def consensus(self) -> Consensus | None:
        if self.sources is None:
            return None
        return combine(self.sources, self.reported if self.survey.hidden else None, seed=self.seed)

    @cached_property
    def answered(self) -> list[str]:
        """The hidden groups for which `field` has a number."""
        sizes = self.reported.sizes
        return sizes.loc[sizes["estimate"].notna(), "group"].tolist()

    def need_an_answer(self) -> None:
        if not self.answered:
            raise NotApplicableError("The reported model gives no number for this survey. The first part says why.")

    def plain(self, notes: Iterable[str]) -> list[str]:
        """In a reader's words, and with the groups' labels."""
        swaps = {quote(name): quote(label) for name, label in self.labels.items()}
        names = re.compile("|".join(map(re.escape, swaps)))
        return [names.sub(lambda name: swaps[name[0]], in_words(note, self.labels)) for note in dict.fromkeys(notes)]

    def own_notes(self, notes: Iterable[str]) -> list[str]:
        """A result's notes, without those that the parts on the answer and the data already give."""
        said = {*self.survey.notes, *(self.reported.notes if self.survey.hidden else ())}
        return self.plain(note for note in notes if note not in said)
