"""`report`: one HTML file that works offline and runs no script."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nsumnet.arguments import checked_seed
from nsumnet.errors import InputError
from nsumnet.output.escaping import printable_lines
from nsumnet.output.paths import expand
from nsumnet.output.wording import counted, option
from nsumnet.output.writing import check_writable, write_atomically
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.outline import Part, parts_of
from nsumnet.reporting.repeating import Call, python_call
from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.threads import one_blas_thread

__all__ = ["report", "write_report"]


TITLE = "Sizes of hidden populations"
AREA_OPTIONS = ("reference", "populations", "populations_sheet", "totals", "pool", "within", "boundaries")


def _harmless(value: Any) -> Any:
    """With control characters spelt out. Markup, which is a kind of text, is the template's own."""
    return printable_lines(value) if type(value) is str else value


def _html(title: str, subtitle: str, parts: list[Part]) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=_harmless,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template("report.html").render(title=title, subtitle=subtitle, parts=parts).lstrip()


@one_blas_thread
def write_report(survey: Survey, path: Any, options: Mapping[str, Any], call: Call | None = None) -> list[str]:
    """`report`, whose keywords are `options`; it returns the warnings beside the answer.

    The command line and R give the `call` that their user made.
    """
    respondents = counted(sample_of(survey).sampling.respondents, "respondent")
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page, so its name must end in .html, unlike {path!r}.")
    check_writable(path)
    given = {name: value for name, value in options.items() if value is not None}
    area_options = {name: value for name, value in given.items() if name in AREA_OPTIONS}
    if area_options and "by" not in given:
        raise InputError(
            f"{option(next(iter(area_options)))} is for comparing areas. Name their column in {option('by')}."
        )
    analysis = Analysis(
        survey,
        given.get("by"),
        area_options,
        given.get("visibility"),
        checked_seed(given.get("seed", 0)),
        given.get("sources"),
    )
    parts = parts_of(analysis, call or python_call(survey, {"path": Path(path).name, **given}))
    subtitle = f"From a network scale-up survey of {respondents}, in a population of {survey.population:,.0f}."
    write_atomically(path, _html(str(given.get("title", TITLE)), subtitle, parts).encode("utf-8", "backslashreplace"))
    results = (analysis.reported if survey.hidden else survey, analysis.consensus)
    return [note for result in results if result for note in result.notes if note.startswith("Warning: ")]


def report(
    survey: Survey,
    path: str | os.PathLike[str] = "report.html",
    by: str | Sequence[str] | None = None,
    *,
    reference: Any = None,
    populations: Mapping[Any, float] | pd.Series | pd.DataFrame | str | os.PathLike[str] | None = None,
    totals: Any = None,
    visibility: Mapping[str, Any] | None = None,
    title: str | None = None,
    seed: int = 0,
    sources: pd.DataFrame | str | os.PathLike[str] | None = None,
    pool: bool | None = None,
    within: str | None = None,
    boundaries: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    populations_sheet: str | None = None,
) -> Path:
    """Write the whole analysis as one HTML file, which holds no respondent's row, and return its path.

    by, reference, populations, populations_sheet, totals, within: as in `break_down`, to compare areas or years.
    pool: as in `break_down`. By default the areas are pooled if some would otherwise get no number.
    boundaries: a GeoJSON file of the areas, for a map.
    sources: other estimates of the groups' sizes, as in `combine`. The report then leads with their consensus.
    visibility, seed: as in `estimate`.
    title: the report's heading.
    """
    options = dict(locals())
    write_report(options.pop("survey"), options.pop("path"), options)
    return expand(path)
