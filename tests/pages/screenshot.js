// Makes the picture of `amoebot watch` in the manual. Usage: node screenshot.js FILE.png

import { drawn, goTo, launch, shows, watching } from "./support.js";

const browser = await launch();
await watching("--shape sierpinski --machine unary --n 243".split(" "), async (url) => {
  const page = await browser.newPage({ viewport: { width: 1366, height: 800 }, colorScheme: "dark" });
  page.setDefaultTimeout(600_000);
  await page.goto(url);
  await shows(page, "#status", "Stage 0");
  await goTo(page, 50e6);
  await shows(page, "#count-stages", "50,000,000");
  await page.selectOption("#follow", "machine");
  await drawn(page);
  await page.click("#board");
  await page.selectOption("#follow", "auto");
  await shows(page, "#state", "Leader");
  await page.fill("#goto", "");
  await page.click("#title");
  await drawn(page);
  await page.screenshot({ path: process.argv[2] });
});
await browser.close();
