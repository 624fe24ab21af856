// Opens the report and the replay in headless Chromium. `.ci/pages` makes them, and names their folder in PAGES.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { BEEP, ODD_NAME, PAGES, drawn, goTo, guard, launch, picture, pixelsOf, shows, stage } from "./support.js";

const browser = await launch();
after(() => browser.close());

/** @typedef {import("playwright-core").Page} Page */

/**
 * A test of one page, which also fails if the page logs an error, opens a dialog or asks for another file.
 * @param {string} name @param {string} file @param {(page: Page) => Promise<void>} body
 */
function onPage(name, file, body) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, offline: true });
    const url = pathToFileURL(join(PAGES, file)).href;
    const check = guard(page, (address) => address.split("#")[0] === url);
    await page.goto(url);
    if (!file.endsWith("report.html")) await shows(page, "#status", "Stage 0");
    await body(page);
    check();
    await page.close();
  });
}

/** @param {Page} page */
function unfold(page) {
  return page.evaluate(() => document.querySelectorAll("details").forEach((details) => (details.open = true)));
}

onPage("the report opens with one figure and one table, and folds the rest away", "results/report.html", async (page) => {
  assert.equal(await page.locator("figure svg:visible").count(), 1);
  assert.equal(await page.locator("table:visible").count(), 1);
  assert.ok(((await page.locator("#figure-scheduler-costs svg").boundingBox())?.height ?? 0) > 200);
  assert.match(await page.innerText("#table-times"), /rounds/);
  assert.ok((await page.evaluate(() => document.documentElement.scrollHeight)) < 2000);
  await page.click("#tables > summary");
  assert.equal(await page.isVisible("#table-growth table"), false);
  await page.click("#table-growth summary");
  assert.equal(await page.isVisible("#table-growth table"), true);
  await unfold(page);
  assert.match(await page.innerText("#table-summary"), /n2.* at n = 128/);
  assert.match(await page.innerText("#findings"), /Stages under synchronous: .* predicts/);
  assert.match(await page.innerText("#table-growth table"), /exact/);
  assert.match(await page.innerText("#table-unfinished table"), /limit/);
  assert.match(await page.locator("#reproduce pre").first().innerText(), /amoebot sweep/);
  for (const link of await page.locator(".files a").all()) {
    const path = fileURLToPath(new URL((await link.getAttribute("href")) ?? "", page.url()));
    assert.ok(existsSync(path), path);
  }
});

onPage("the report shows what was formed", "results/report.html", async (page) => {
  const widths = await page.locator("#pictures img").evaluateAll((images) => images.map((image) => /** @type {HTMLImageElement} */ (image).naturalWidth));
  assert.deepEqual(widths.map(Boolean), [true, true]);
});

onPage("a file's name stays text in the report, which fits a phone", "results/report.html", async (page) => {
  await unfold(page);
  assert.ok((await page.innerText("#table-summary")).includes(ODD_NAME));
  assert.ok((await page.innerText("#reproduce")).includes("<img src=x"));
  assert.equal(await page.locator("img:not([src^='data:']), [onerror], script").count(), 0);
  await page.setViewportSize({ width: 380, height: 700 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);
});

onPage("the replay plays, pauses, and steps both ways", "machine.html", async (page) => {
  const start = await picture(page);
  await page.click("#forward");
  await page.keyboard.press("ArrowRight");
  await page.click("#back");
  assert.equal(await stage(page), 1);
  await page.click("#play");
  await page.waitForFunction(() => Number(document.getElementById("timeline")?.ariaValueNow) > 20);
  await page.click("#play");
  const paused = await stage(page);
  await page.waitForTimeout(150);
  assert.equal(await stage(page), paused);
  await page.click("#last");
  assert.equal(await stage(page), JSON.parse(readFileSync(join(PAGES, "machine.json"), "utf8")).stages);
  assert.notEqual(await picture(page), start);
  await page.click("#first");
  assert.equal(await picture(page), start);
});

onPage("the timeline leads to a phase, where the machine can be read", "machine.html", async (page) => {
  assert.equal(await page.isVisible("#machines"), false);
  await page.click(".phase >> text=tracing");
  assert.match(await page.innerText("#status"), /tracing/);
  assert.notEqual(await page.innerText(".instruction"), "");
  assert.match(await page.innerText(".tape"), /trail\s+4\s+P[^]*r2\s+[\d,]+[^]*r1\s+[\d,]+\s+M$/);
  assert.ok((await pixelsOf(page, 0xe1edf7)) > 5000, "the target is shown");
  await page.selectOption("#follow", "machine");
  await page.click("#board");
  await shows(page, "#particle", "leader");
  assert.match(await page.innerText("#state"), /job Leader/);
});

onPage("no phase's name is cut off, however narrow the page", "machine.html", async (page) => {
  for (const width of [1200, 700, 380]) {
    await page.setViewportSize({ width, height: 700 });
    const fits = (/** @type {Element} */ phase) => {
      const name = new Range();
      name.selectNode(/** @type {Node} */ (phase.firstChild));
      const [inner, outer] = [name.getBoundingClientRect(), phase.getBoundingClientRect()];
      return inner.left >= outer.left && inner.right <= Math.min(outer.right, innerWidth);
    };
    const phases = await page.locator(".phase").all();
    assert.deepEqual(await Promise.all(phases.map((phase) => phase.evaluate(fits))), Array(8).fill(true));
  }
});

onPage("a window is kept in full, and elsewhere stages are skipped", "machine.html", async (page) => {
  await goTo(page, 30_000);
  await page.click("#forward");
  assert.equal(await stage(page), 30_001);
  await goTo(page, 40_000);
  assert.match(await page.innerText("#status"), /skipped/);
});

onPage("the view pans and zooms", "machine.html", async (page) => {
  const pictures = [await picture(page)];
  await page.mouse.move(300, 300);
  await page.mouse.down();
  await page.mouse.move(380, 340, { steps: 3 });
  await page.mouse.up();
  pictures.push(await picture(page));
  await page.click("#in");
  pictures.push(await picture(page));
  await page.locator("#board").dispatchEvent("wheel", { deltaY: 600 });
  assert.equal(new Set([...pictures, await picture(page)]).size, 4);
  assert.equal(await page.inputValue("#follow"), "fixed");
});

onPage("a particle shows its mail, and a file's name stays text", "odd.html", async (page) => {
  assert.ok((await page.innerText("header")).includes(ODD_NAME));
  assert.equal(await page.locator("img").count(), 0);
  await page.click("#board");
  await drawn(page);
  assert.deepEqual([await page.innerText("#place"), await page.innerText("#mail")], ["(1, 0), contracted", "none"]);
  await page.click("#forward");
  await shows(page, "#mail", /^port \d .+port \d /);
});

onPage("a run of the sequential model plays too", "coating.html", async (page) => {
  const start = await picture(page);
  await page.keyboard.press("End");
  assert.ok((await stage(page)) > 0);
  assert.match(await page.innerText("figcaption"), /on surface\s+30/);
  assert.notEqual(await picture(page), start);
});

onPage("a run on circuits shows its wires and which of them beep", "pasc.html", async (page) => {
  assert.equal(await pixelsOf(page, BEEP), 0);
  await page.click("#forward");
  assert.ok((await pixelsOf(page, BEEP)) > 100);
  // The lanes cross in the middle particle, which is four places from the reference.
  await page.click("#board");
  await shows(page, "#sets", /0\.0 3\.0\s*hears\s*0\.1 3\.1/);
  assert.equal(await page.isVisible("#post"), false);
});
