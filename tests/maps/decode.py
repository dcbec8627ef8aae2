"""Prints a tile's features as JSON, as mapbox-vector-tile reads them and GEOS judges them.

It fails unless GDAL reads the same shapes from the file.
"""

import json
import subprocess
import sys

import mapbox_vector_tile
import shapely
from shapely.geometry import shape


def vertices(geometry: shapely.Geometry) -> list[list[float]]:
    return sorted(shapely.get_coordinates(geometry).tolist())


def main(path: str) -> None:
    with open(path, "rb") as file:
        layers = mapbox_vector_tile.decode(
            file.read(), default_options={"y_coord_down": True}
        )
    command = ["ogrinfo", "-ro", "-q", "-al", "-fields=NO", "-oo", "CLIP=NO"]
    printed = subprocess.check_output([*command, f"MVT:{path}"], text=True)
    from_gdal = (line for line in printed.splitlines() if line.endswith(")"))
    for name, layer in layers.items():
        for feature in layer["features"]:
            geometry = shape(feature["geometry"])
            # With no tile's number to place it by, GDAL only turns the grid over.
            other = shapely.transform(
                shapely.from_wkt(next(from_gdal)),
                lambda points, top=layer["extent"]: points * [1, -1] + [0, top],
            )
            assert vertices(other) == vertices(geometry), name
            assert other.area == geometry.area, name
            parts = shapely.get_parts(geometry)
            is_area = shapely.get_dimensions(geometry) == 2
            paths = [shapely.get_rings(part) if is_area else [part] for part in parts]
            found = {
                "layer": name,
                "version": layer["version"],
                "extent": layer["extent"],
                "id": feature["id"],
                "properties": feature["properties"],
                "dimension": int(shapely.get_dimensions(geometry)),
                "validity": shapely.is_valid_reason(geometry),
                "parts": [
                    [shapely.get_coordinates(path).tolist() for path in part]
                    for part in paths
                ],
            }
            print(json.dumps(found))
    assert next(from_gdal, None) is None


main(sys.argv[1])
