// Serves the page, its tiles and the country at a point. The PG* variables name the database.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import pg from "pg";

const pool = new pg.Pool({ max: 4 });
pool.on("error", (error) => console.error(error.message));

/** @typedef {[type: string, body: string | Buffer]} Reply */

/** @type {Record<string, string>} */
const TYPES = { html: "text/html", css: "text/css", mjs: "text/javascript" };

/**
 * @param {string} path
 * @returns {Promise<Reply>}
 */
async function file(path) {
  return [TYPES[extname(path).slice(1)], await readFile(new URL(path, import.meta.url))];
}

/**
 * @param {string} text
 * @param {(string | null)[]} values
 * @returns {Promise<unknown>}
 */
async function value(text, values) {
  return (await pool.query({ text, values, rowMode: "array" })).rows[0][0];
}

/**
 * @param {URL} url
 * @returns {Promise<Reply | undefined>} Nothing if there is no such page.
 */
async function reply({ pathname, searchParams }) {
  const tile = pathname.match(/^\/tiles\/(\d+)\/(\d+)\/(\d+)$/);
  if (tile) {
    const bytes = await value("SELECT demo_map($1, $2, $3)", tile.slice(1));
    return ["application/vnd.mapbox-vector-tile", /** @type {Buffer} */ (bytes)];
  }
  if (pathname === "/countries") {
    const codes = await value(
      "SELECT ARRAY(SELECT id FROM countries WHERE ST_Intersects(g, geodetic_point($1, $2)))",
      [searchParams.get("lon"), searchParams.get("lat")],
    );
    return ["application/json", JSON.stringify(codes)];
  }
  if (/^\/maplibre-gl(-shared|-worker)?\.mjs$|^\/maplibre-gl\.css$/.test(pathname)) {
    return file(`node_modules/maplibre-gl/dist${pathname}`);
  }
  if (pathname === "/page.mjs") return file("page.mjs");
  if (pathname === "/") return file("index.html");
}

const server = createServer(async (request, response) => {
  /** @type {(status: number, ...reply: Reply) => unknown} */
  const send = (status, type, body) => response.writeHead(status, { "content-type": type }).end(body);
  try {
    const found = await reply(new URL(request.url ?? "/", "http://localhost"));
    if (found) send(200, ...found);
    else send(404, "text/plain", "There is no such page.");
  } catch (error) {
    const { code, message } = /** @type {Error & { code?: string }} */ (error);
    // SQLSTATE class 22 is bad input, such as a tile that is off the map.
    send(code?.startsWith("22") ? 400 : 500, "text/plain", message);
  }
});

server.listen(Number(process.env.PORT ?? 0), "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`The map is at http://127.0.0.1:${port}/ until you press Ctrl-C.`);
});
process.on("SIGINT", () => process.exit());
