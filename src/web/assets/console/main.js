// This starts the console where owners manage their Genies, and picks the view to show.

import { isRefusal } from "../common/api.js";
import { showFailure, showLoading } from "../common/card.js";
import { secretIn } from "../common/secrets.js";
import { browserStore } from "../common/storage.js";
import { isOutOfDate, resume, sessionEvents, signedInProfile, signIn } from "./session.js";
import { showRoute } from "./shell.js";
import { showCodeButton, showSignIn } from "./sign-in.js";
import { keepScreenCurrent } from "./ui/freshness.js";

const isRoute = () => location.hash.startsWith("#/");

async function start() {
  const { code, token } = takeSecrets();
  if (code) return showCodeButton(code, afterSignIn);
  if (token) return signInWith(token);
  showLoading();
  try {
    await resume();
    if (signedInProfile()) showRoute();
    else askToSignIn();
  } catch (error) {
    showFailure(error, start);
  }
}

/**
 * Returns any emailed sign-in code or bearer token in the URL, and removes it from the address bar.
 * The code is kept in `history.state`, so that it survives a reload until it is used.
 */
function takeSecrets() {
  const fragment = isRoute() ? "" : location.hash.slice(1);
  const fields = new URLSearchParams(fragment);
  const code = secretIn("code", fragment) ?? history.state?.code;
  const token = fields.get("token") ?? fields.get("access_token");
  if (code || token) history.replaceState({ code }, "", location.pathname);
  return { code, token };
}

/** @param {string} token */
async function signInWith(token) {
  showLoading();
  try {
    await signIn(token);
    afterSignIn();
  } catch (error) {
    if (isRefusal(error, 401, 403)) askToSignIn("That sign-in link doesn’t work, or has expired.");
    else showFailure(error, () => signInWith(token));
  }
}

/** @param {string} [problem] */
function askToSignIn(problem) {
  // The URL's `#/…` route is saved in localStorage, as an emailed sign-in link opens in a new tab.
  if (isRoute()) browserStore.set("destination", location.hash);
  showSignIn(afterSignIn, problem);
}

function afterSignIn() {
  const destination = isRoute() ? location.hash : browserStore.get("destination");
  browserStore.set("destination", null);
  history.replaceState(null, "", destination ?? "#/genies");
  showRoute();
}

addEventListener("hashchange", () => (signedInProfile() && isRoute() ? showRoute() : start()));
addEventListener("storage", () => isOutOfDate() && start());
sessionEvents.addEventListener("ended", () =>
  askToSignIn("Your session has ended. Sign in again."),
);
keepScreenCurrent();
start();
