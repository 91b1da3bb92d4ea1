"""`report`: every part in order, as one HTML file that needs no network and runs no script."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nsumnet.arguments import checked_seed
from nsumnet.errors import InputError, NotApplicableError
from nsumnet.output.escaping import printable_lines
from nsumnet.output.paths import expand
from nsumnet.output.progress import progress_bar
from nsumnet.output.wording import counted, option
from nsumnet.output.writing import check_writable, write_atomically
from nsumnet.reporting import evidence, places
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Heading, Text
from nsumnet.reporting.consensus import consensus
from nsumnet.reporting.findings import findings
from nsumnet.reporting.histograms import histograms
from nsumnet.reporting.provenance import provenance
from nsumnet.reporting.repeating import Call, python_call
from nsumnet.reporting.sensitivity import sensitivity
from nsumnet.reporting.uncertainty import uncertainty
from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.threads import one_blas_thread

__all__ = ["report", "write_report"]

Piece = Callable[[Analysis], list[Block]]

TITLE = "Sizes of hidden populations"
AREA_OPTIONS = ("reference", "populations", "populations_sheet", "totals", "pool", "within", "boundaries")
# Each part's pieces, under their headings.
PARTS: dict[str, dict[str, Piece]] = {
    "The answer": {"": findings},
    "Why it is uncertain": {"": uncertainty},
    "Areas and degrees": {
        "Where the groups are": places.areas,
        "How many people respondents know": places.network_sizes,
    },
    "The evidence": {
        "The known groups": evidence.known_groups,
        "The other models": evidence.other_models,
        "The fit of the reported model": evidence.model_fit,
    },
    "Sensitivity": {"": sensitivity},
    "The data": {"": histograms},
}


def _parts(analysis: Analysis, call: Call) -> dict[str, list[Block]]:
    parts: dict[str, list[Block]] = {title: [] for title in PARTS}
    if analysis.consensus:
        parts["The answer"] += [Heading("The consensus of all sources"), *consensus(analysis, analysis.consensus)]
        parts["The answer"].append(Heading("What this survey says"))
    written = []
    with progress_bar("Writing the report", sum(map(len, PARTS.values()))) as advance, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for title, pieces in PARTS.items():
            for heading, piece in pieces.items():
                parts[title] += [Heading(heading)] if heading else []
                try:
                    parts[title] += piece(analysis)
                    written.append(piece.__name__)
                except NotApplicableError as reason:
                    parts[title].append(Text(f"This does not apply. {analysis.plain([str(reason)])[0]}"))
                advance(1)
    return parts | {"Methods": provenance(analysis, call, written)}


def _harmless(value: Any) -> Any:
    """With control characters spelt out. Markup, which is a kind of text, is the template's own."""
    return printable_lines(value) if type(value) is str else value


def _html(title: str, subtitle: str, parts: Mapping[str, list[Block]]) -> str:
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
    parts = _parts(analysis, call or python_call(survey, {"path": Path(path).name, **given}))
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
