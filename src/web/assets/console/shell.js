// This module draws the admin console's sidebar, and routes the URL's fragment to a page.

import { ROOT } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { signedInProfile, signOut } from "./session.js";
import { avatar, iconButton, markCurrent } from "./ui/controls.js";
import { closeDialogs } from "./ui/dialog.js";
import { staleNotice } from "./ui/freshness.js";
import { toasts } from "./ui/toast.js";
import { geniePage } from "./views/genie.js";
import { geniesPage } from "./views/genies.js";
import { keysPage } from "./views/keys.js";
import { profileName } from "./words.js";

const main = h("main", { tabindex: -1 });
const nav = h(
  "nav",
  { "aria-label": "Console" },
  h("a", { href: "#/genies" }, icon("spark"), "Genies"),
  h("a", { href: "#/keys" }, icon("key"), "API keys"),
);

/**
 * The page for the Genie on screen is kept here, so that switching its tabs doesn't rebuild it.
 * @type {ReturnType<typeof geniePage> | undefined}
 */
let openGenie;

export function showRoute() {
  // The route ends at the first unexpected character, because a link in an email may have gained
  // tracking parameters or a full stop.
  const [, section, id, tab] = location.hash
    .slice(1)
    .split(/[^\w/-]/)[0]
    .split("/");
  closeDialogs();
  if (!main.isConnected) mount();
  markCurrent(nav, section === "keys" ? "#/keys" : "#/genies");

  if (section === "genies" && id) {
    if (openGenie?.id !== id) {
      openGenie = geniePage(id);
      show(openGenie.element);
    }
    openGenie.showTab(tab);
  } else {
    openGenie = undefined;
    show(section === "keys" ? keysPage() : geniesPage());
  }
}

/** @param {Node} page */
function show(page) {
  fill(main, page);
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function mount() {
  const logo = h("img", { src: new URL("assets/logo.svg", ROOT).href, alt: "" });
  const brand = h("p", { class: "brand" }, logo, h("span", {}, "Genie Access"));
  const sidebar = h("header", { class: "sidebar" }, brand, nav, account());
  openGenie = undefined;
  fill(document.body, h("div", { class: "shell" }, sidebar, main), staleNotice, toasts);
}

function account() {
  const profile = signedInProfile();
  if (!profile) return null;
  // The email address is shown in preference to the name, which anyone can fake, so that users
  // notice if a link has signed them in to someone else's account.
  const identity = profile.email ?? profileName(profile);
  return h(
    "div",
    { class: "account" },
    avatar(identity),
    h("p", { title: identity }, h("small", {}, "Signed in as "), h("span", {}, identity)),
    iconButton("leave", "Sign out", async () => {
      await signOut();
      location.replace(location.pathname);
    }),
  );
}
