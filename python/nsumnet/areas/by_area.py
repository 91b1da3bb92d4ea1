"""What `break_down` returns: a table by hidden group and area, its notes, and a plot."""

import math
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from nsumnet.areas.boundaries import Boundaries
from nsumnet.areas.map_tables import MapTables, map_tables
from nsumnet.drawing.figure import draw
from nsumnet.drawing.map import Map
from nsumnet.errors import InputError
from nsumnet.output.charts import BLUE, GREY, Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, people
from nsumnet.output.wording import option, quote
from nsumnet.sampling.units import label_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["COLUMNS", "MOST_SHOWN", "RATIOS", "SHARES", "SIZES", "Breakdown", "map_chart"]

RATIOS = ["ratio", "ratio_lower", "ratio_upper"]
SHARES = ["share", "share_lower", "share_upper"]
SIZES = ["estimate", "lower", "upper"]
COLUMNS = ["group", "area", *RATIOS, *SHARES, *SIZES, "respondents", "ties", "status", "fragile"]
# Of more than MOST_SHOWN areas, only the extremes are shown: PRINTED rows in all, and PLOTTED for each group.
MOST_SHOWN, PRINTED, PLOTTED = 30, 18, 16
MOST_CAPTIONS = 12
REMARKS = {
    "ok": "",
    "at_bound": "at a bound",
    "no_ties": "no ties reported",
    "out_of_range": "out of range",
    "no_reference": "nothing to compare with",
    "unsurveyed": "unsurveyed",
}


def _ratio(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if value >= 100 or value == 0 else f"{value:.2f}" if value >= 0.01 else f"{value:.1g}"


def _ratio_interval(lower: float, upper: float) -> str:
    return f"{_ratio(lower)} or more" if math.isinf(upper) else interval(_ratio(lower), _ratio(upper))


def _share(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.1%}"


def _remark(row: Any) -> str:
    return ", ".join(filter(None, [REMARKS[row.status], "fragile" * getattr(row, "fragile", False)]))


def _extremes(rows: pd.DataFrame, count: int) -> pd.DataFrame:
    """All of one group's rows; or of many, the most clearly high and low, from the highest ratio down."""
    if len(rows) <= MOST_SHOWN:
        return rows
    each = max(count // 2, 1)
    high = rows.sort_values("ratio_lower", ascending=False, kind="stable")
    low = high[each:].sort_values("ratio_upper", kind="stable")
    return pd.concat([high[:each], low[:each]]).sort_values("ratio", ascending=False, kind="stable")


def map_chart(tables: MapTables, labels: Mapping[str, str]) -> Chart:
    """A panel for each group and wave. A few areas are named on the map, with their ratios."""
    panels = []
    for (group, wave), rows in tables.fills.groupby(["group", "wave"], sort=False):
        colours = dict(zip(rows["area"], rows["colour"], strict=True))
        captions = {row.area: f"{row.area}\n{_ratio(row.ratio)}" for row in rows.itertuples()}
        title = ", ".join(filter(None, [labels.get(group, group), wave]))
        panels.append(Map(tables.rings, colours, captions if len(rows) <= MOST_CAPTIONS else {}, title=title))
    return Chart(panels, legend=dict(tables.legend.to_numpy()))


class Breakdown(Displayed):
    """Hidden groups by area or wave. Print it, plot it, or take its `table`.

    table: a row for each hidden group and area. Shares and sizes are empty without `populations`.
    by, reference, level: the column, the name of the area compared with (None for the whole survey), and the level.
    pooled, labels: whether the areas were pooled, and what each group is called.
    """

    # For a result that an earlier release pickled.
    pooled: bool = False
    labels: Mapping[str, str] = {}

    def __init__(
        self,
        table: pd.DataFrame,
        notes: list[str],
        by: str,
        reference: str | None,
        level: float,
        *,
        pooled: bool = False,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        self.table, self.notes, self.by, self.reference, self.level = table, notes, by, reference, level
        self.pooled, self.labels = pooled, dict(labels or {})

    @property
    def _against(self) -> str:
        return "the whole survey" if self.reference is None else self.reference

    def _is_reference(self, row: Any) -> bool:
        return self.reference is not None and (
            label_of(row.area) == self.reference or row.ratio_lower == row.ratio_upper == 1
        )

    def _groups(self) -> Iterator[tuple[str, pd.DataFrame]]:
        return ((self.labels.get(group, group), rows) for group, rows in self.table.groupby("group", sort=False))

    def _tables(self) -> list[Table]:
        span, ratios, sizes = f"{self.level * 100:g}% interval", [], []
        for group, rows in self._groups():
            for position, row in enumerate(_extremes(rows, PRINTED // self.table["group"].nunique()).itertuples()):
                names = ["" if position else group, label_of(row.area)]
                limits = "reference" if self._is_reference(row) else _ratio_interval(row.ratio_lower, row.ratio_upper)
                ratios.append(
                    [*names, _ratio(row.ratio), limits, people(row.respondents), people(row.ties), _remark(row)]
                )
                share = [_share(row.share), interval(_share(row.share_lower), _share(row.share_upper))]
                sizes.append([*names, *share, people(row.estimate), interval(people(row.lower), people(row.upper))])
        title = f"Prevalence{', pooled' * self.pooled}, as a ratio to that of {self._against}"
        of_ratios = Table(title, ["group", self.by, "ratio", span, "respondents", "ties", ""], "llrrrrl", ratios)
        is_whole = len(ratios) == len(self.table)
        if self.table["share_upper"].isna().all():
            return [of_ratios] if is_whole else [of_ratios, self._overview()]
        if is_whole:
            header = ["group", self.by, "share", span, "people", span]
            return [of_ratios, Table("Shares of each group, and sizes in people", header, "llrrrr", sizes)]
        both = [[*ratio[:4], *size[4:], ratio[-1]] for ratio, size in zip(ratios, sizes, strict=True)]
        return [Table(title, [*of_ratios.header[:4], "people", span, ""], "llrrrrl", both), self._overview()]

    def _overview(self) -> Table:
        cells = []
        for group, rows in self._groups():
            higher, lower = (rows["ratio_lower"] > 1).sum(), (rows["ratio_upper"] < 1).sum()
            empty = rows["ratio_upper"].isna().sum()
            counts = [len(rows), higher, lower, len(rows) - higher - lower - empty, empty]
            cells.append([group, *map(people, counts)])
        title = "Only the extremes are shown above. Every row is in the result's table (--format csv, or --output)."
        return Table(title, ["group", "areas", "higher", "lower", "not clear", "no number"], "lrrrrr", cells)

    def plot(self, kind: str = "ratios", *, boundaries: Boundaries | None = None) -> "Figure":
        """A panel for each group.

        kind: "ratios", with their intervals on a log scale; or "map", on which only clear differences have a hue.
        boundaries: for the map, a GeoJSON file or its parsed content. Areas that it lacks raise a warning.
        """
        if kind not in ("ratios", "map"):
            raise InputError(f"There is no plot of kind {quote(kind)}. Use 'ratios' or 'map'.")
        if boundaries is None:
            if kind == "map":
                raise InputError(f"A map needs the areas' polygons. Give a GeoJSON file in {option('boundaries')}.")
            return draw(self._ratios_chart())
        tables = map_tables(self.table, boundaries, self.reference)
        for note in tables.notes[1:]:
            warnings.warn(note.removeprefix("Warning: "), stacklevel=2)
        return draw(map_chart(tables, self.labels))

    def _ratios_chart(self) -> Chart:
        label = f"Prevalence relative to {self._against} (log scale), with {self.level * 100:g}% intervals"
        panels, shared = [], "y"
        for group, rows in self._groups():
            marks = list(map(self._mark, _extremes(rows, PLOTTED).itertuples()))
            if len(marks) < len(rows):
                group, shared = f"{group}: the extremes of {len(rows):,} areas", ""
            panels.append(Intervals(marks, title=group, x=Scale(label, log=True), line=1))
        return Chart(panels, shared=shared)

    def _mark(self, row: Any) -> Mark:
        if not (row.ratio_lower > 0 or row.ratio_upper < math.inf):
            return Mark(label_of(row.area), math.nan, colour=GREY, remark="no number")
        colour = GREY if self._is_reference(row) or row.status == "unsurveyed" else BLUE
        remark = "no ties" if row.ratio_lower == 0 else _remark(row) if row.status in ("ok", "unsurveyed") else ""
        return Mark(label_of(row.area), row.ratio, row.ratio_lower, row.ratio_upper, colour, remark)
