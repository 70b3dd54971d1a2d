// Our reverse proxy adds this script to each page of the app that it protects. When the visitor's
// access ends, or a limit refuses their message, the script leaves for our page, which says so.
// It is a classic script without imports, because it must run before the app's own scripts.

(() => {
  const OUR_PAGE = `${location.origin}/.genie/`;
  const POLL_INTERVAL_MS = 10_000;
  // Polling stops after this long without input, so that a forgotten tab lets the database sleep.
  const IDLE_AFTER_MS = 5 * 60_000;
  const CHECK_TIMEOUT_MS = 10_000;

  /** @typedef {{allowed: boolean, balance: import("./balance.js").Balance | null}} Session */

  const plainFetch = fetch.bind(window);
  let lastInputAt = Date.now();
  let hasInputSinceLastMessage = false;
  let hasLeft = false;
  /** @type {HTMLElement | undefined} */
  let banner;

  // The tag is removed, because an app that hydrates its whole document expects only its own nodes.
  document.currentScript?.remove();
  if (window !== top) return;
  if (/^\/+\.genie(\/|%|$)/i.test(location.pathname)) {
    escapeServiceWorker();
  } else {
    watchRequests();
    watchTab();
    check();
  }

  /** Loads our page again without the app's service worker, which has shown the app in its place. */
  async function escapeServiceWorker() {
    const [load] = /** @type {PerformanceNavigationTiming[]} */ (
      performance.getEntriesByType("navigation")
    );
    // If a reload without any worker has brought the app's page again, another would only loop.
    if (!navigator.serviceWorker?.controller && load?.type === "reload") return;
    try {
      // The rest of the page becomes hidden text, so that the app doesn't start. `stop()` is only the
      // fallback, because Chromium puts off unregistering a worker until a page has fully loaded.
      document.write("<plaintext hidden>");
    } catch {
      window.stop();
    }
    await (await navigator.serviceWorker?.getRegistration())?.unregister();
    location.reload();
  }

  function watchRequests() {
    window.fetch = async (...request) => {
      const response = await plainFetch(...request);
      await noteResponse(response.url, response.status, (name) => response.headers.get(name));
      // The app never gets the refusal that made us leave. Open WebUI, for one, would take a 401
      // for the end of its own session, and delete the visitor's sign-in.
      return hasLeft && !response.ok ? new Promise(() => {}) : response;
    };

    const { send } = XMLHttpRequest.prototype;
    /** @param {Parameters<typeof send>[0]} body */
    XMLHttpRequest.prototype.send = function (body) {
      const note = () =>
        noteResponse(this.responseURL, this.status, (name) => this.getResponseHeader(name));
      this.addEventListener("load", note, { once: true });
      send.call(this, body);
    };

    window.WebSocket = new Proxy(WebSocket, {
      construct(target, parameters, subclass) {
        const socket = Reflect.construct(target, parameters, subclass);
        socket.addEventListener("close", () => check());
        return socket;
      },
    });
  }

  /**
   * Checks the visitor's access after a response that may be our reverse proxy's refusal. A 429
   * that no input led to is a background request's, and must not take the last answer off the screen.
   * @param {string} url
   * @param {number} status
   * @param {(name: string) => string | null} header
   */
  async function noteResponse(url, status, header) {
    if (!url.startsWith(`${location.origin}/`)) return;
    if (status === 401 || status === 429) return check(status === 429 && hasInputSinceLastMessage);
    const left = header("x-ratelimit-remaining-requests") ?? header("x-ratelimit-remaining-tokens");
    if (left !== null) hasInputSinceLastMessage = false;
    if (left === "0") check();
  }

  function watchTab() {
    const poll = () => {
      if (!document.hidden && Date.now() - lastInputAt < IDLE_AFTER_MS) check();
    };
    const noteInput = () => {
      lastInputAt = Date.now();
      hasInputSinceLastMessage = true;
    };
    for (const type of ["keydown", "pointerdown"]) addEventListener(type, noteInput, true);
    setInterval(poll, POLL_INTERVAL_MS);
    document.addEventListener("visibilitychange", () => document.hidden || check());
    // The Back button may restore this page as it was left, with requests that are never answered.
    addEventListener("pageshow", ({ persisted }) => persisted && hasLeft && location.reload());
  }

  async function check(wasMessageRefused = false) {
    const session = hasLeft ? undefined : await readSession();
    if (!session) return;
    const { allowed, balance } = session;
    const hasRunOut = balance?.remaining === 0;
    if (allowed === false || (hasRunOut && wasMessageRefused)) leave();
    else if (hasRunOut) banner ??= showBanner(`There are no ${balance.unit} left for you here.`);
    else {
      banner?.remove();
      banner = undefined;
    }
  }

  /** @returns {Promise<Session | undefined>} The result is undefined while the server is away. */
  async function readSession() {
    try {
      const response = await plainFetch(`${OUR_PAGE}status`, {
        // The method is POST, because no service worker can answer that from its cache.
        method: "POST",
        referrerPolicy: "strict-origin",
        signal: AbortSignal.timeout(CHECK_TIMEOUT_MS),
      });
      return response.ok ? await response.json() : undefined;
    } catch {
      return undefined;
    }
  }

  function leave() {
    if (hasLeft) return;
    hasLeft = true;
    try {
      // Our page reads this item (in `at-guard.js`) to bring the visitor back here.
      localStorage.setItem("genie-access:asked", location.href);
    } catch {
      // Where storage is blocked, the visitor comes back to the app's front page.
    }
    location.replace(OUR_PAGE);
  }

  /**
   * Shows a notice over the app, which stays open because its last answer may still be arriving.
   * The styles are set by script, as the app's Content-Security-Policy may forbid a style sheet.
   * @param {string} text
   */
  function showBanner(text) {
    const link = Object.assign(document.createElement("a"), { href: OUR_PAGE, target: "_blank" });
    link.append("See what you can do");
    link.style.color = "inherit";
    const close = Object.assign(document.createElement("button"), { ariaLabel: "Dismiss" });
    close.append("×");
    close.style.cssText = `position: absolute; inset: 0 0 0 auto; width: 40px; border: 0;
      background: none; color: inherit; font-size: 20px; cursor: pointer`;
    const notice = Object.assign(document.createElement("div"), { role: "status" });
    notice.append(`${text} `, link, close);
    notice.style.cssText = `all: initial; position: fixed; inset: 8px 8px auto; z-index: 2147483647;
      max-width: max-content; margin: auto; padding: 10px 40px 10px 14px; border-radius: 8px;
      background: #32270f; color: #f0c068; font: 14px/1.5 system-ui, sans-serif`;

    const host = document.createElement("genie-access-notice");
    host.attachShadow({ mode: "open" }).append(notice);
    close.addEventListener("click", () => host.remove());
    document.documentElement.append(host);
    return host;
  }
})();
