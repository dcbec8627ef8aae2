// Draws the map in index.html, and asks for the country at a click.
import * as maplibre from "./maplibre-gl.mjs";

/**
 * @template {"fill" | "line"} Type
 * @param {string} id
 * @param {Type} type
 * @param {Extract<maplibre.LayerSpecification, { type: Type }>["paint"]} paint
 */
const layer = (id, type, paint) => ({ id, type, paint, source: "atoll", "source-layer": id });
/** @type {maplibre.ExpressionSpecification} */
const isLesotho = ["==", ["get", "code"], "LSO"];
const map = new maplibre.Map({
  container: "map",
  center: [26, 64],
  zoom: 4,
  hash: true,
  attributionControl: { compact: false },
  style: {
    version: 8,
    sources: {
      atoll: {
        type: "vector",
        tiles: [`${location.origin}/tiles/{z}/{x}/{y}`],
        maxzoom: 16,
        attribution:
          '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors, ' +
          '<a href="https://www.geonames.org/">GeoNames</a>, GSHHG',
      },
    },
    layers: [
      { id: "water", type: "background", paint: { "background-color": "#a9cfe5" } },
      {
        ...layer("countries", "fill", { "fill-color": ["case", isLesotho, "#dbe8c5", "#f7f3e6"] }),
        // In this data South Africa has no hole for it.
        layout: { "fill-sort-key": ["case", isLesotho, 1, 0] },
      },
      layer("hexagons", "fill", {
        "fill-color": "#d9480f",
        "fill-opacity": ["interpolate", ["linear"], ["ln", ["get", "places"]], 0, 0.08, 4.5, 0.8],
      }),
      layer("lakes", "fill", { "fill-color": "#a9cfe5" }),
      layer("shores", "line", { "line-color": "#4b86ab", "line-width": 0.6 }),
    ],
  },
});
map.addControl(new maplibre.NavigationControl());

map.on("click", async ({ lngLat }) => {
  const { lng, lat } = lngLat.wrap();
  /** @type {string[]} */
  const codes = await (await fetch(`countries?lon=${lng}&lat=${lat}`)).json();
  const text = codes.join(", ") || "In none of the demo's countries";
  new maplibre.Popup({ closeButton: false }).setLngLat(lngLat).setText(text).addTo(map);
});

// For the browser's console, and the test.
window.map = map;
