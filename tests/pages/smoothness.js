// A benchmark: how fast 100,000 particles are panned and zoomed, in headless Chromium without a graphics card.
// Usage: AMOEBOT=target/release/amoebot node tests/pages/smoothness.js

import { launch, shows, watching } from "./support.js";

const browser = await launch();
await watching("--protocol compression --n 1e5".split(" "), async (url) => {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  await page.goto(url);
  await shows(page, "#status", "Stage 0");
  for (const zoom of [1, 3, 6, 9, 20]) {
    // In every frame the wheel turns a little, over another point. So the view both pans and zooms.
    const times = await page.locator("#board").evaluate(async (board, zoom) => {
      const turn = (/** @type {number} */ deltaY, clientX = 660) => {
        board.dispatchEvent(new WheelEvent("wheel", { deltaY, clientX, clientY: 380 }));
      };
      const frames = /** @type {number[]} */ ([]);
      turn(-500 * Math.log(zoom));
      for (let frame = 0; frame <= 120; frame++) {
        frames.push(await new Promise(requestAnimationFrame));
        turn(frame % 20 < 10 ? -5 : 5, frame % 20 < 10 ? 400 : 900);
      }
      turn(500 * Math.log(zoom));
      return frames.slice(1).map((time, at) => time - frames[at]);
    }, zoom);
    const [median, mean] = [
      times.toSorted((a, b) => a - b)[times.length / 2],
      times.reduce((a, b) => a + b) / times.length,
    ];
    console.log(
      `zoomed ${zoom} times: ${(1000 / mean).toFixed(0)} frames a second; the median takes ${median.toFixed(1)} ms`,
    );
  }
});
await browser.close();
