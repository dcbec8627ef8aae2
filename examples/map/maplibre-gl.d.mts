// The types of what server.mjs serves as /maplibre-gl.mjs, and of the map that page.mjs exposes.
export * from "maplibre-gl";

declare global {
  interface Window {
    map: import("maplibre-gl").Map;
  }
}
