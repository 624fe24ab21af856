// Uses `amoebot watch` in headless Chromium, with the mouse and with the keyboard.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  AMOEBOT,
  BEEP,
  ODD_NAME,
  PAGES,
  drawn,
  goTo,
  guard,
  launch,
  picture,
  pixelsOf,
  shows,
  stage,
  watching,
} from "./support.js";

const browser = await launch();
after(() => browser.close());

/** @typedef {import("playwright-core").Page} Page */

/**
 * A test of the view of one run.
 * @param {string} name @param {string | string[]} options @param {(page: Page) => Promise<void>} body
 */
function inView(name, options, body) {
  test(name, () =>
    watching(typeof options === "string" ? options.split(" ") : options, async (url) => {
      const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
      const check = guard(page, (address) => new URL(address).hostname === "127.0.0.1");
      await page.goto(url);
      await shows(page, "#status", "Stage 0");
      await body(page);
      check();
      await page.close();
    }),
  );
}

/** Waits until the run stands still after this stage. @param {Page} page @param {number} number */
async function standsAt(page, number) {
  await shows(page, "#count-stages", new RegExp(`^${number.toLocaleString("en")}$`));
  await shows(page, "#play", "Play");
  await drawn(page);
}

/** @param {Page} page @returns {Promise<Record<string, number>>} */
async function counts(page) {
  const [names, values] = await Promise.all(
    ["dt", "dd"].map((tag) => page.locator(`#counters ${tag}`).allInnerTexts()),
  );
  return Object.fromEntries(names.map((name, at) => [name, Number(values[at].replaceAll(",", ""))]));
}

/**
 * Runs a `command` in a shell, which must give the counts that the page shows.
 * @param {Page} page @param {string} command
 */
async function isRepeatedBy(page, command) {
  const line = `${command.replace(/^amoebot/, '"$AMOEBOT"')} --json`;
  const row = JSON.parse(
    spawnSync("sh", ["-c", line], { cwd: PAGES, encoding: "utf8", env: { ...process.env, AMOEBOT } }).stdout,
  );
  const shown = await counts(page);
  assert.equal(Object.keys(shown).length, 4);
  assert.deepEqual(shown, Object.fromEntries(Object.keys(shown).map((name) => [name, row[name]])));
}

/** Clicks a button that saves a file, and gives its text. @param {Page} page @param {string} button */
async function save(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  await file.saveAs(join(PAGES, file.suggestedFilename()));
  return readFileSync(join(PAGES, file.suggestedFilename()), "latin1");
}

/** The first command that the page gives. @param {Page} page */
async function command(page) {
  await page.click("#command");
  await page.locator("#commands[open]").waitFor();
  const line = await page.locator("#lines code").first().innerText();
  await page.keyboard.press("Escape");
  return line;
}

/** Drags through nodes, counted from the middle of a sketch. @param {Page} page @param {...[number, number]} nodes */
async function stroke(page, ...nodes) {
  const { x, y, width, height } = (await page.locator("#board").boundingBox()) ?? assert.fail();
  const edge = 28;
  for (const [at, [across, up]] of nodes.entries()) {
    await page.mouse.move(x + width / 2 + edge * (across + up / 2), y + height / 2 - (edge * up * Math.sqrt(3)) / 2);
    if (at === 0) await page.mouse.down();
  }
  await page.mouse.up();
}

inView("a start is drawn, with its faults, and saved", "--protocol line-formation --n 1", async (page) => {
  await page.click("#draw");
  await stroke(page, [2, 0], [0, 2], [-2, 2], [-2, 0], [0, -2], [2, -2], [2, 0]);
  await shows(page, "#faults", "13 particles, a gap between 2 pieces, 1 hole");
  assert.ok((await page.isDisabled("#use")) && (await pixelsOf(page, 0xf9b9b2)) > 2000);
  await stroke(page, [0, 0]);
  await stroke(page, [2, 0], [2, -1]);
  await shows(page, "#faults", /^10 particles\./);
  assert.equal((await save(page, "#save-sketch")).trim().split("\n").length, 1 + 10);
  await page.click("#use");
  await shows(page, "#title", "n = 10");
  await page.click("#last");
  await shows(page, "#outcome", "done");
  await isRepeatedBy(page, await command(page));
});

inView(
  "a drawn start is run, retuned and clicked, and its case repeats all that",
  "--protocol compression --n 1 --stages 1e12",
  async (page) => {
    await page.selectOption("#pace", "20");
    await page.click("#draw");
    await stroke(page, [-5, 0], [5, 0]);
    await page.click("#play");
    await shows(page, "#title", "n = 11");
    await shows(page, "#count-moves", /\d\d/);
    await page.locator("#parameter-lambda ~ [type=range]").press("ArrowLeft");
    await page.locator(".steered").waitFor();
    await page.fill("#parameter-lambda", "1.5");
    await page.press("#parameter-lambda", "Enter");
    await page.click("#activate");
    await shows(page, "#play", "Play");
    await shows(page, "#roles", "with work to do");
    const before = await stage(page);
    await page.keyboard.press("w");
    await page.keyboard.press("Enter");
    await standsAt(page, before + 1);
    assert.match(await save(page, "#save-case"), /"set":"lambda","to":"1.5"[^]*"activate":/);
    assert.ok((await page.getAttribute(".curve", "points"))?.includes(" "));
    await isRepeatedBy(page, await command(page));
    await page.keyboard.press("r");
    await standsAt(page, 0);
    assert.deepEqual([await page.inputValue("#parameter-lambda"), await page.locator(".steered").count()], ["1.5", 0]);
  },
);

inView(
  "clicks activate a particle, whose state and mail have named fields",
  "--protocol leader-election --start line --n 3",
  async (page) => {
    await page.click("#activate");
    await shows(page, "#roles", "3 with work to do");
    await page.click("#board");
    await standsAt(page, 1);
    await shows(page, "#state", /Erosion › Undecided/);
    assert.doesNotMatch(await page.innerText("#state"), /[():]/);
    assert.equal((await page.innerText("#ports")).match(/undecided \d/g)?.length, 2);
    for (const key of ["Shift+ArrowLeft", "Shift+ArrowLeft", "Enter"]) await page.keyboard.press(key);
    await standsAt(page, 2);
    await page.click("#inspect");
    await page.click("#board");
    await shows(page, "#mail", /^port \d \w/);
    assert.deepEqual(
      JSON.parse(await save(page, "#save-case")).stages.map((/** @type {{active: []}} */ it) => it.active.length),
      [1, 1],
    );
    await isRepeatedBy(page, "amoebot run --case case.json");
  },
);

inView(
  "a run that nobody steers gives the counts of run, and goes back",
  "--protocol line-formation --n 30 --scheduler uniform",
  async (page) => {
    const start = await picture(page);
    await page.selectOption("#pace", "100");
    for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
    await standsAt(page, 200);
    await page.keyboard.press("n");
    await shows(page, "#status", "forest");
    await page.selectOption("#pace", "max");
    await page.keyboard.press(" ");
    await shows(page, "#outcome", "done");
    await isRepeatedBy(page, "amoebot run --protocol line-formation --n 30 --scheduler uniform");
    await page.click(".phase >> text=handedness");
    await shows(page, "#status", "handedness");
    await page.keyboard.press("Home");
    await standsAt(page, 0);
    assert.equal(await picture(page), start);
  },
);

inView("the controls follow the protocol, and a bad value is explained", "--protocol hexagon --n 19", async (page) => {
  assert.equal(await page.locator("[id^=parameter-]").count(), 0);
  assert.equal(await page.isVisible("#option-straightening"), false);
  await page.selectOption("#option-scheduler", "rates:S");
  await page.keyboard.type("10\n");
  await page.selectOption("#option-protocol", "compression");
  await shows(page, "#title", "compression, n = 19");
  assert.match(await command(page), /--protocol compression:4 .*--scheduler rates:10/);
  await page.fill("#parameter-lambda", "<b>");
  await page.press("#parameter-lambda", "Enter");
  await shows(page, "#cause", "lambda must be a number above 0, not `<b>`");
  await page.selectOption("#option-protocol", "line-formation");
  await page.locator("#option-straightening").waitFor();
  assert.equal(await page.isVisible("#trouble"), false);
});

inView("a case is opened, and stepped to its end", "--protocol erosion --n 5", async (page) => {
  const found = JSON.parse(readFileSync(join(PAGES, "worst.json"), "utf8"));
  await page.setInputFiles("#upload", join(PAGES, "worst.json"));
  await shows(page, "#note", found.note);
  await shows(page, "#roles", `${found.stages[0].active.length} active next`);
  await page.keyboard.press("ArrowRight");
  await standsAt(page, 1);
  await page.click("#fault");
  await shows(page, "#outcome", "done");
  await isRepeatedBy(page, "amoebot run --case worst.json");
});

inView("the view is saved, with the protocol's pointers", "--protocol hexagon --n 19", async (page) => {
  await goTo(page, 100);
  await standsAt(page, 100);
  assert.match(await save(page, "#save-svg"), /^<svg[^]*<circle[^]*<polygon/);
  assert.match(await save(page, "#save-pdf"), /^%PDF/);
  await page.keyboard.press("s");
  await shows(page, "#roles", "settled");
  const light = await picture(page);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.waitForFunction(() => matchMedia("(prefers-color-scheme: dark)").matches);
  assert.notEqual(await picture(page), light);
  await page.keyboard.press("t");
  assert.equal(await picture(page), light);
});

inView(
  "very many particles are drawn and can be picked",
  "--protocol compression --start hexagon --n 1e5",
  async (page) => {
    assert.ok((await pixelsOf(page, 0x7db4da)) > 100_000);
    await page.click("#board");
    await shows(page, "#state", "undisturbed false");
  },
);

inView(
  "a file's name stays text, and a small screen is enough",
  ["--protocol", "erosion", "--start", `./${ODD_NAME}`],
  async (page) => {
    assert.ok((await page.inputValue("#option-start")).includes(ODD_NAME));
    await isRepeatedBy(page, `${await command(page)} --max-stages 0`);
    assert.equal(await page.locator("img").count(), 0);
    await page.setViewportSize({ width: 380, height: 700 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);
  },
);

inView("states in Rust and in Python become fields", "--protocol erosion --n 1", async (page) => {
  const shown = (/** @type {string} */ text) =>
    page.evaluate((text) => {
      const holder = document.body.appendChild(make("div", "", ...showFields(parseFields(text))));
      return holder.innerText.trim();
    }, text);
  for (const [text, fields] of [
    ["Root { urged: true, next_port: Some(3), seen: {1, 4} }", "Root\nurged true\nnext port 3\nseen {1, 4}"],
    ["Lines(Erosion(Start))", "Lines › Erosion › Start"],
    ["State(role=Role.ROOT, port=3, inner=Pair(a=None))", "State\nrole ROOT\nport 3\ninner Pair\na none"],
    ["Role.ROOT", "ROOT"],
    ["(1, None)", "(1, none)"],
    ["(-1.5,)", "(-1.5)"],
    ["'a, (b): <img>'", "'a, (b): <img>'"],
    ["any (old text", "any (old text"],
    ["", ""],
  ]) {
    assert.equal(await shown(text), fields);
  }
});

inView("circuits are drawn live, and nobody can be activated alone", "--protocol orientation --n 40", async (page) => {
  assert.deepEqual([await page.isVisible("#activate"), await pixelsOf(page, BEEP)], [false, 0]);
  await goTo(page, 2);
  await standsAt(page, 2);
  const second = await picture(page);
  assert.ok((await pixelsOf(page, BEEP)) > 100);
  await page.click("#last");
  await shows(page, "#outcome", "done");
  assert.equal(await pixelsOf(page, BEEP), 0);
  await isRepeatedBy(page, "amoebot run --protocol orientation --n 40");
  await goTo(page, 2);
  await standsAt(page, 2);
  assert.equal(await picture(page), second);
});

test("the page is refused without its token, and works in a frame through a tunnel", () =>
  watching(["--protocol", "erosion"], async (address) => {
    const [page, url] = [await browser.newPage(), new URL(address)];
    assert.equal((await page.goto(url.origin))?.status(), 403);
    assert.match(await page.innerText("body"), /needs its token/);

    const tunnel = createServer((near) => {
      const far = connect(Number(url.port), url.hostname);
      for (const end of [near, far]) end.on("error", () => [near, far].forEach((end) => end.destroy()));
      near.pipe(far).pipe(near);
    });
    await new Promise((resolve) => tunnel.listen(0, "127.0.0.1", () => resolve(undefined)));
    tunnel.unref();
    const { port } = /** @type {import("node:net").AddressInfo} */ (tunnel.address());
    await page.setContent(`<iframe src="http://localhost:${port}/${url.search}" width="900" height="560"></iframe>`);
    await page.frameLocator("iframe").locator("#status", { hasText: "Stage 0" }).waitFor();
    await page.frameLocator("iframe").locator("#last").click();
    await page.frameLocator("iframe").locator("#outcome", { hasText: "done" }).waitFor();
    await page.close();
  }));
