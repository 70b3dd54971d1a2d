// Our reverse proxy serves this script in place of an app's service worker to a browser that has no
// access. It unregisters itself and sends the app's tabs to our page. The app's data isn't touched.

const worker = /** @type {any} */ (self);
// `at-guard.js` and `in-app.js` have the same pattern, which a classic script can't import.
const OUR_PATH = /^\/+\.genie(\/|%|$)/i;

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(retire()));

async function retire() {
  await worker.registration.unregister();
  for (const tab of await worker.clients.matchAll()) {
    const { pathname, hash } = new URL(tab.url);
    // A tab that is at one of our URLs keeps its fragment, which may hold a share link's token.
    // `?reopened` is added, as a browser doesn't reload for a URL that differs only in its
    // fragment.
    const destination = OUR_PATH.test(pathname) ? `/.genie/?reopened${hash}` : "/.genie/";
    tab.navigate(destination).catch(() => {});
  }
}
