import assert from "node:assert/strict";
import { join } from "node:path";
import axe from "axe-core";
import { DESKTOP, PHONE } from "./browser.js";

const LOOKS = [
  { colorScheme: "light", viewport: DESKTOP },
  { colorScheme: "dark", viewport: PHONE },
];

/**
 * Asserts that the page doesn't overflow horizontally and has no serious axe accessibility finding,
 * both on a light desktop and on a dark phone. If the environment variable SCREENSHOTS names a
 * directory, a screenshot of each is saved there.
 */
export async function inspect(page, name) {
  const original = page.viewportSize();
  if (await page.evaluate(() => !window.axe)) await page.evaluate(axe.source);
  for (const { colorScheme, viewport } of LOOKS) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    const look = `${name}-${viewport.width}-${colorScheme}`;
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) {
      const fullPage = (await page.getByRole("dialog").count()) === 0;
      await page.screenshot({ path: join(SCREENSHOTS, `${look}.png`), fullPage });
    }
    assert.deepEqual(await page.evaluate(findFaults), [], look);
  }
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize(original);
}

async function findFaults() {
  const { violations } = await window.axe.run({ preload: false, resultTypes: ["violations"] });
  const serious = violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  const tooWide = [...document.querySelectorAll("html, dialog")]
    .filter((element) => element.scrollWidth > element.clientWidth)
    .map((element) => `${element.localName} scrolls sideways`);
  return [...serious, ...tooWide];
}
