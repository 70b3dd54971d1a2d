export const RESETS_AT_MIDNIGHT = /[Rr]esets \d+ \w+ \d{4}, 0?0:00 UTC/;

/** Waits until the page has finished loading the visitor's balance, and returns its text. */
export async function balanceShown(page) {
  const text = await page.locator(".balance[aria-busy=false]").innerText();
  return text.replace(/\s+/g, " ");
}
