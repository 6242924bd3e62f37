// Starts the page, keeps it up to date, and tells each part which sign is chosen.
import * as api from "./api.js";
import * as controls from "./controls.js";
import { byId, onSubmit, report } from "./dom.js";
import * as editor from "./editor.js";
import * as layouts from "./layouts.js";
import * as overview from "./overview.js";
import * as pickers from "./pickers.js";

const REFRESH_INTERVAL = 2000;

let signs = [];
let chosen;
let offeredFor;

function choose() {
  chosen = signs.find(({ name }) => `#${name}` === location.hash) ?? signs[0];
  byId("name").textContent = chosen.name;
  byId("kind").textContent = overview.kindOf(chosen);
  byId("app").classList.toggle("digits", !chosen.markup);
  report("");
  overview.choose(chosen);
  editor.choose(chosen);
  layouts.choose(chosen);
  controls.choose(chosen, refresh);
  offer(undefined, {});
}

function offer(sign, choices) {
  offeredFor = sign;
  pickers.offer(choices.groups);
  controls.offer(choices);
}

async function fetchChoices() {
  const sign = chosen;
  if (offeredFor === sign) return;
  const choices = await api.choices(sign);
  if (sign === chosen && offeredFor !== sign) offer(sign, choices);
}

function lock(locked) {
  byId("unlock").hidden = !locked;
  byId("app").hidden = locked;
  if (locked) byId("token").focus();
}

// A gateway that was restarted may have other signs.
async function fetchSigns() {
  const before = signs.map(({ name, family }) => [name, family]).join();
  signs = await api.signs();
  lock(false);
  if (signs.map(({ name, family }) => [name, family]).join() !== before) {
    overview.list(signs);
    choose();
  }
}

async function refresh() {
  let trouble = "";
  try {
    await fetchSigns();
    await Promise.all([overview.update(signs), fetchChoices()]);
  } catch (error) {
    trouble = error.message;
    if (error.code === "unauthorized") {
      lock(true);
      trouble = byId("token").value && "That token is wrong.";
    }
  }
  if (byId("trouble").textContent !== trouble) byId("trouble").textContent = trouble;
}

onSubmit("unlock", () => {
  api.useToken(byId("token").value.trim());
  refresh();
});

addEventListener("hashchange", () => {
  if (!chosen) return;
  choose();
  refresh();
});

// Others write to the signs too.
setInterval(() => !document.hidden && byId("unlock").hidden && refresh(), REFRESH_INTERVAL);
refresh();
