// This app keeps its page in the browser, as an installable web app does. Its service worker answers
// every page load from a cache, and its script forgets the visitor's sign-in on a 401.

const PAGE = `<!doctype html><html lang="en"><head><title>Notes</title></head><body>
  <h1>The notes app</h1><button>Send</button><output></output>
  <script>
    localStorage.signIn ??= String(Math.random());
    navigator.serviceWorker.register("/worker.js");
    document.querySelector("button").onclick = async () => {
      const { status } = await fetch("/ask", { method: "POST" });
      if (status === 401) localStorage.clear();
      document.querySelector("output").append(" Answered " + status);
    };
  </script></body></html>`;

const WORKERS = {
  "cache first": `(request) => request.mode === "navigate" ? caches.match("/") : fetch(request)`,
  "network first": `(request) => fetch(request).catch(() => caches.match("/"))`,
};

/** Returns the app's request handler. `strategy` says how its service worker answers. */
export function offlineApp(strategy) {
  const worker = `
    const answer = ${WORKERS[strategy]};
    oninstall = (event) => event.waitUntil(caches.open("notes").then((cache) => cache.add("/")));
    onactivate = (event) => event.waitUntil(clients.claim());
    onfetch = (event) => event.respondWith(answer(event.request));`;
  return (request, response) => {
    const isWorker = request.url === "/worker.js";
    response.setHeader("content-type", isWorker ? "text/javascript" : "text/html");
    response.setHeader("cache-control", "max-age=3600");
    response.end(isWorker ? worker : PAGE);
  };
}
