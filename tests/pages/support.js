// Headless Chromium, and the program. `.ci/pages` names them, and the folder with the pages that it has made.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const { PAGES = ".", CHROMIUM = "/usr/bin/chromium", AMOEBOT = "amoebot", ODD_NAME = "" } = process.env;

/** The colour of a circuit that has a beep. */
export const BEEP = 0xd6104f;

/** @typedef {import("playwright-core").Page} Page */

export function launch() {
  const args = ["gpu", "quic", "background-networking", "component-update", "sync"].map(
    (feature) => `--disable-${feature}`,
  );
  return chromium.launch({ executablePath: CHROMIUM, args });
}

/**
 * Gives the check that `page` has logged no error, opened no dialog, and asked for nothing but its own.
 * @param {Page} page @param {(address: string) => boolean} isOwn
 */
export function guard(page, isOwn) {
  /** @type {string[]} */
  const troubles = [];
  // The browser logs each command that is refused, and the tests of those look at what the page says.
  const isTrouble = (/** @type {string} */ type, /** @type {string} */ text) =>
    /error|warning/.test(type) && !text.includes("422");
  page.on("console", (message) => isTrouble(message.type(), message.text()) && troubles.push(message.text()));
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("dialog", (dialog) => (troubles.push("a dialog opened"), dialog.dismiss()));
  page.on("request", (request) => {
    if (!isOwn(request.url()) && !/^(data|blob):/.test(request.url())) troubles.push(`it asked for ${request.url()}`);
  });
  return () => assert.deepEqual(troubles, []);
}

/**
 * Starts `amoebot watch`, lets `work` have its address, and ends it.
 * @param {string[]} options @param {(url: string) => Promise<void>} work
 */
export async function watching(options, work) {
  const program = spawn(AMOEBOT, ["watch", "--no-open", ...options], {
    cwd: PAGES,
    stdio: ["ignore", "pipe", "ignore"],
  });
  try {
    const { value } = await createInterface(program.stdout)[Symbol.asyncIterator]().next();
    assert.ok(value, `amoebot watch ${options.join(" ")} printed no address`);
    await work(value);
  } finally {
    program.kill();
  }
}

/** @param {Page} page */
export async function stage(page) {
  return Number((await page.innerText("#status")).split(" ")[1].replaceAll(",", ""));
}

/** Waits until what has changed is drawn. @param {Page} page */
export function drawn(page) {
  return page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
}

/** @param {Page} page */
export async function picture(page) {
  await drawn(page);
  return page.locator("#board").evaluate((canvas) => /** @type {HTMLCanvasElement} */ (canvas).toDataURL());
}

/** How many pixels of the picture have this colour. @param {Page} page @param {number} colour As 0xRRGGBB. */
export async function pixelsOf(page, colour) {
  await drawn(page);
  return page.locator("#board").evaluate((board, colour) => {
    const canvas = /** @type {HTMLCanvasElement} */ (board);
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy?.drawImage(canvas, 0, 0);
    const bytes = copy?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let count = 0;
    for (let at = 0; at < bytes.length; at += 4)
      count += Number(((bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2]) === colour);
    return count;
  }, colour);
}

/** @param {Page} page @param {number} number */
export async function goTo(page, number) {
  await page.fill("#goto", String(number));
  await page.press("#goto", "Enter");
  await page.press("#goto", "Escape");
}

/**
 * Waits until an element has this text.
 * @param {Page} page @param {string} selector @param {string | RegExp} hasText
 */
export function shows(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}
