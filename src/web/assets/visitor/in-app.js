// Our reverse proxy adds this script to each page of the app that it protects. When the visitor's
// access ends, or a limit refuses their message, the script leaves for our page, which says so.
// It is a classic script without imports, because it must run before the app's own scripts.

(() => {
  const OUR_PAGE = `${location.origin}/.genie/`;
  const POLL_INTERVAL_MS = 10_000;
  // Polling stops after this long without input, so that a forgotten tab lets the database sleep.
  const IDLE_AFTER_MS = 5 * 60_000;
  const CHECK_TIMEOUT_MS = 10_000;
  // A request that is sent this soon after a click or Enter is taken for the visitor's message. An app
  // may first make other requests, as Gradio does.
  const MESSAGE_WITHIN_MS = 10_000;
  // A page that is still open this long after the app's "Leave site?" prompt was told to stay.
  const STAYED_AFTER_MS = 3000;
  const HAS_RUN = Symbol.for("genie-access");

  /** @typedef {{allowed: boolean, balance: import("./balance.js").Balance | null}} Session */

  const plainFetch = fetch.bind(window);
  let lastInputAt = Date.now();
  /** The time of the last click or Enter, or 0 once it has led to a counted message. */
  let submittedAt = 0;
  /** @type {Promise<void> | undefined} This is set while leaving, and resolves if the visitor stays. */
  let leaving;
  let hasStayed = false;
  /** @type {{text: string, element: HTMLElement} | undefined} */
  let banner;

  // This script removes its own `<script>` tag, because an app that hydrates its whole document
  // expects to find only its own nodes.
  document.currentScript?.remove();
  // Libraries such as Turbo run the scripts of each page that they fetch in the same window.
  if (window !== top || HAS_RUN in window) return;
  Object.defineProperty(window, HAS_RUN, { value: true });
  if (/^\/+\.genie(\/|%|$)/i.test(location.pathname)) {
    escapeServiceWorker();
  } else {
    watchRequests();
    watchTab();
    check();
  }

  /**
   * Unregisters the app's service worker and reloads. This is needed when the worker has served the
   * app's page at a `/.genie/` URL, where our own page belongs.
   */
  async function escapeServiceWorker() {
    const [load] = /** @type {PerformanceNavigationTiming[]} */ (
      performance.getEntriesByType("navigation")
    );
    // If this load was already a reload without a service worker, reloading again would only loop.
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
      const note = noteRequest();
      const response = await plainFetch(...request);
      await note(response.url, response.status, (name) => response.headers.get(name));
      return response;
    };

    const { send } = XMLHttpRequest.prototype;
    /** @param {Parameters<typeof send>[0]} body */
    XMLHttpRequest.prototype.send = function (body) {
      const note = noteRequest();
      const onLoad = () =>
        note(this.responseURL, this.status, (name) => this.getResponseHeader(name));
      this.addEventListener("load", onLoad, { once: true });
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
   * Notes that a request is being sent, and returns the function to call with its response. That
   * function checks the visitor's access after what may be our reverse proxy's refusal. A 429 that no
   * click or Enter led to is a background request's, and must not take the last answer off the screen.
   * @returns {(url: string, status: number, header: (name: string) => string | null) => Promise<void>}
   */
  function noteRequest() {
    const cause = submittedAt;
    const isMessage = Date.now() - cause < MESSAGE_WITHIN_MS;
    return async (url, status, header) => {
      if (!url.startsWith(`${location.origin}/`)) return;
      if (status === 401 || status === 429) {
        await check(status === 429 && isMessage);
        // The app doesn't get the refusal while we leave. Open WebUI, for one, would take a 401 for
        // the end of its own session, and delete the visitor's sign-in.
        return leaving;
      }
      const left =
        header("x-ratelimit-remaining-requests") ?? header("x-ratelimit-remaining-tokens");
      if (left !== null && submittedAt === cause) submittedAt = 0;
      if (left === "0") check();
    };
  }

  function watchTab() {
    const poll = () => {
      if (!document.hidden && Date.now() - lastInputAt < IDLE_AFTER_MS) check();
    };
    /** @param {Event} event */
    const noteInput = (event) => {
      lastInputAt = Date.now();
      const isEnter = event instanceof KeyboardEvent && event.key === "Enter";
      if (isEnter || event.type === "click") submittedAt = lastInputAt;
    };
    for (const type of ["keydown", "pointerdown", "click"]) addEventListener(type, noteInput, true);
    setInterval(poll, POLL_INTERVAL_MS);
    document.addEventListener("visibilitychange", () => document.hidden || check());
    // The Back button may restore this page from the browser's cache after `leave` has run. The
    // page is then reloaded, because the app would wait forever for the responses withheld from it.
    addEventListener("pageshow", ({ persisted }) => persisted && leaving && location.reload());
  }

  async function check(wasMessageRefused = false) {
    const session = leaving ? undefined : await readSession();
    if (!session) return;
    const { allowed, balance } = session;
    const hasRunOut = balance?.remaining === 0;
    if (allowed !== false && !hasRunOut) {
      hasStayed = false;
      setBanner(undefined);
    } else if (!hasStayed && (allowed === false || wasMessageRefused)) leaving ??= leave();
    else if (hasRunOut) setBanner(`There are no ${balance.unit} left for you here.`);
    else setBanner("Your access has ended.");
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

  /** Goes to our page. The promise resolves only if the visitor chooses to stay at the app's prompt. */
  async function leave() {
    try {
      // Our page reads this item (in `at-guard.js`) to bring the visitor back here.
      localStorage.setItem("genie-access:asked", location.href);
    } catch {
      // Where storage is blocked, the visitor comes back to the app's front page.
    }
    await new Promise((resolve) => {
      /** @param {BeforeUnloadEvent} event */
      const notePrompt = (event) => {
        if (event.defaultPrevented || event.returnValue) setTimeout(resolve, STAYED_AFTER_MS);
      };
      addEventListener("beforeunload", notePrompt, { once: true });
      location.replace(OUR_PAGE);
    });
    hasStayed = true;
    leaving = undefined;
    check();
  }

  /** @param {string | undefined} text A notice that was dismissed stays away until its text changes. */
  function setBanner(text) {
    if (text === banner?.text) return;
    banner?.element.remove();
    banner = text ? { text, element: showBanner(text) } : undefined;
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
