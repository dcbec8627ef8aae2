// Drives the map in headless Chromium: node browse.mjs ADDRESS [FOLDER FOR PICTURES]
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { chromium } from "playwright-core";

const [address, pictures] = process.argv.slice(2);
const NOWHERE = "In none of the demo's countries";
/**
 * For each view, where to click and what is there.
 * @type {Record<string, {
 *   view: [lon: number, lat: number, zoom: number],
 *   clicks: [lon: number, lat: number, expected: string][],
 * }>}
 */
const VIEWS = {
  finland: { view: [25.3, 61.3, 5.7], clicks: [[26.2, 62.6, "FIN"], [20, 61.5, NOWHERE]] },
  saimaa: { view: [28.2, 61.3, 10], clicks: [[28.2, 61.27, NOWHERE]] },
  south_africa: { view: [28, -29.5, 5], clicks: [[25, -31, "ZAF"]] },
  fiji: { view: [180, -16.8, 9], clicks: [[179.95, -16.92, "FJI"], [180.05, -16.78, "FJI"]] },
  antarctica: { view: [180, -70, 1], clicks: [[120, -78, "ATA"], [240, -80, "ATA"]] },
};

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim(),
  args: ["--enable-unsafe-swiftshader"],
});
try {
  const page = await browser.newPage({ viewport: { width: 900, height: 560 } });
  page.setDefaultTimeout(300_000);
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => {
    if (!/^(data|blob):/.test(request.url()) && !request.url().startsWith(address)) faults.push(request.url());
  });
  await page.goto(`${address}#5.7/61.3/25.3`);

  for (const [name, { view, clicks }] of Object.entries(VIEWS)) {
    const layers = await page.evaluate(async ([lon, lat, zoom]) => {
      await window.map.jumpTo({ center: [lon, lat], zoom }).once("idle");
      return window.map.queryRenderedFeatures().map((feature) => feature.layer.id);
    }, view);
    if (name === "finland") assert.deepEqual(new Set(layers), new Set(["countries", "lakes", "shores", "hexagons"]));
    if (pictures) await page.screenshot({ path: `${pictures}/${name}.png` });

    for (const [lon, lat, expected] of clicks) {
      const { x, y, drawn } = await page.evaluate(([lon, lat]) => {
        const pixel = window.map.project([lon, lat]);
        const features = window.map.queryRenderedFeatures(pixel, { layers: ["countries"] });
        return { x: pixel.x, y: pixel.y, drawn: features[0]?.properties.code };
      }, [lon, lat]);
      assert.equal(drawn ?? NOWHERE, expected, `what is drawn at ${lon} ${lat}`);
      await page.mouse.click(x, y);
      const popup = await page.waitForSelector(".maplibregl-popup");
      assert.equal(await popup.textContent(), expected, `the answer at ${lon} ${lat}`);
      await popup.evaluate((element) => element.remove());
    }
    console.log(name);
  }
  assert.deepEqual(faults, []);
  assert.equal((await page.request.get(`${address}tiles/1/2/0`)).status(), 400);
  assert.equal((await page.request.get(`${address}server.mjs`)).status(), 404);
} finally {
  await browser.close();
}
