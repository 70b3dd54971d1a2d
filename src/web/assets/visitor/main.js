// The visitor's page. Mail scanners run it too, so nothing is spent before a click.

import { isRefusal } from "../common/api.js";
import { showCard, showFailure, showLoading } from "../common/card.js";
import { form, submitButton } from "../common/forms.js";
import { enter, findDoor, withPass } from "./door.js";
import { takeToken } from "./memory.js";
import { showRequestForm } from "./request.js";

/** @import { Door } from "./door.js" */

async function arrive() {
  const token = takeToken();
  showLoading();
  try {
    const door = await findDoor(token, location.pathname.split("/").at(-1) ?? "");
    if (!door) return showNotFound();
    // After a rename, a bookmark of this page needs the new name.
    history.replaceState(history.state, "", door.genie.url_name);
    if (door.token || door.isOpen) showWelcome(door);
    else if (token) showRequestForm(door.genie, "invalid");
    else showRequestForm(door.genie, door.pass ? "ended" : "private");
  } catch (error) {
    showFailure(error, arrive);
  }
}

/** @param {Door} door */
function showWelcome(door) {
  showCard(
    { symbol: "spark", title: door.genie.name, lead: greeting(door) },
    form({ buttons: [submitButton("Continue")], submit: () => goIn(door) }),
  );
}

/** @param {Door} door */
function greeting({ genie, isOpen }) {
  if (genie.is_public) return "This Genie is open to everyone.";
  return isOpen ? "Welcome back. You still have access." : "You’ve been invited to use this Genie.";
}

/** @param {Door} door */
async function goIn(door) {
  try {
    const { genie, pass } = await enter(door);
    if (genie.url) return location.assign(withPass(genie.url, pass));
    showCard({ symbol: "check", title: "You’re in", lead: `You have access to ${genie.name}.` });
  } catch (error) {
    if (isRefusal(error, 404)) showNotFound();
    else if (isRefusal(error, 403)) showRequestForm(door.genie, error.reason ?? "invalid");
    else throw error;
  }
}

function showNotFound() {
  const lead = "It may have been renamed or deleted. Ask whoever sent you here for a new link.";
  showCard({ symbol: "search", title: "There’s no Genie here", lead });
}

addEventListener("hashchange", arrive);
arrive();
