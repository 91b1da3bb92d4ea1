"""Boundaries, their matching to areas, and what is drawn."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import nsumnet
from nsumnet.areas.by_area import Breakdown
from nsumnet.areas.map_tables import COLOURS, map_tables

TABLE = pd.DataFrame(
    {
        "group": "x",
        "area": ["São Tomé", "Island", "Plain", "Odd"],
        "ratio": [3, 0.7, 2.5, 3],
        "ratio_lower": [1.5, 0.5, 0.9, 1.1],
        "ratio_upper": [6, 0.9, 7, 6],
        "status": "ok",
        "fragile": [False, False, False, True],
    }
)


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def collection(names=("SAO TOME", "Island", "Plain", "Odd"), move=lambda x, y: [x, y]):
    """The first has a hole, wound the wrong way; the second is in two parts."""
    shapes = [[[square(0, 0, 6), square(2, 2, 2)]], [[square(7, 0, 2)], [square(7, 4, 2)]]]
    shapes += [[[square(10, 0, 2)]], [[square(10, 4, 2)]]]
    features = [{"type": "Feature", "properties": None, "geometry": None}]
    for number, (name, polygons) in enumerate(zip(names, shapes, strict=True)):
        moved = [[[move(*point) for point in ring] for ring in polygon] for polygon in polygons]
        geometry = {"type": "MultiPolygon", "coordinates": moved}
        geometry = geometry if len(moved) > 1 else {"type": "Polygon", "coordinates": moved[0]}
        properties = {"province": "Plain", "code": number, "name": name, "tags": [1]}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}


def test_only_findings_have_a_hue_and_holes_stay_empty():
    figure = Breakdown(TABLE, [], "area", None, 0.95).plot(kind="map", boundaries=collection())
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1] / 255

    def colour(*point):
        x, y = figure.axes[0].transData.transform(point).astype(int)
        return to_hex(pixels[y, x]).upper()

    assert [colour(0.4, 5.6), colour(3, 3)] == [COLOURS["higher: twice or more"], "#FFFFFF"]
    assert colour(7.2, 0.2) == colour(7.2, 4.2) == COLOURS["lower"]
    assert [colour(10.2, 0.2), colour(10.2, 4.2)] == [
        COLOURS["no clear difference"],
        COLOURS["rests on one respondent"],
    ]


@pytest.mark.parametrize(
    ("move", "shape"),
    [
        (lambda x, y: [x, y + 57, 12.5], 1),
        (lambda x, y: [500_000 + 1000 * x, 9_800_000 + 1000 * y], 2),
        (lambda x, y: [(x + 353.5) % 360 - 180, y - 3], 2),
    ],
    ids=["degrees at 60 north", "metres", "across the date line"],
)
def test_a_map_keeps_its_shape(move, shape):
    rings = map_tables(TABLE, collection(move=move)).rings
    assert np.ptp(rings["x"]) / np.ptp(rings["y"]) == pytest.approx(shape)


def test_names_that_match_nothing_are_listed_with_the_nearest():
    boundaries = collection(["São Tomé", "Islnd", "Plain", "Odd"])
    with pytest.warns(UserWarning, match="'Islnd'") as caught:
        Breakdown(TABLE, [], "area", None, 0.95).plot(kind="map", boundaries=boundaries)
    assert "'Island' (nearest: 'Islnd')" in str(caught[0].message)
    with pytest.raises(nsumnet.InputError, match=r"'Plains' \(nearest: 'Plain'\).*'province', 'code', 'name'"):
        map_tables(TABLE.assign(area=TABLE["area"] + "s"), boundaries)


def test_codes_match_however_they_are_written_and_each_wave_has_a_panel():
    table = pd.concat([TABLE.assign(area=[f"{code}, {year}" for code in (11, 12, 13, 14)]) for year in (2011, 2016)])
    figure = Breakdown(table, [], "area", None, 0.95).plot(kind="map", boundaries=collection(["011", 12, 13.0, "14"]))
    assert [axes.get_title() for axes in figure.axes] == ["x, 2011", "x, 2016"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_files(tmp_path, encoding):
    (tmp_path / "areas.json").write_text(json.dumps(collection(TABLE["area"]), ensure_ascii=False), encoding)
    assert map_tables(TABLE, tmp_path / "areas.json").rings["area"].unique().tolist() == TABLE["area"].tolist()


def test_the_examples_boundaries_hold_its_regions(example):
    tables = map_tables(nsumnet.break_down(example, "region").table, "example")
    assert set(tables.rings["area"]) == set(example.data["region"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "map"}, "Give a GeoJSON file"),
        ({"kind": "pie"}, "Use 'ratios' or 'map'"),
        ({"boundaries": "absent.geojson"}, "Cannot open 'absent.geojson'"),
        ({"boundaries": __file__}, "is not GeoJSON"),
        ({"boundaries": {"type": "Topology"}}, "is TopoJSON"),
        ({"boundaries": {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}}, "no polygon"),
        ({"boundaries": collection(move=lambda x, y: [x, "north"])}, "Feature 2 of boundaries"),
    ],
)
def test_bad_boundaries_name_their_remedy(options, message):
    with pytest.raises(nsumnet.InputError, match=message):
        Breakdown(TABLE, [], "area", None, 0.95).plot(**options)
