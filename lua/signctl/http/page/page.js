// Starts the page, keeps it up to date, and tells each part which sign is chosen.
import * as actions from "./actions.js";
import * as api from "./api.js";
import * as controls from "./controls.js";
import { byId, onSubmit, report, write } from "./dom.js";
import * as editor from "./editor.js";
import * as layouts from "./layouts.js";
import * as markup from "./markup.js";
import * as now from "./now.js";
import * as overview from "./overview.js";
import * as pages from "./pages.js";
import * as pickers from "./pickers.js";
import * as week from "./week.js";

const REFRESH_INTERVAL = 2000;

let signs = [];
let chosen;
let offeredFor;
let lastRefresh = Promise.resolve();

function choose() {
  chosen = signs.find(({ name }) => `#${name}` === location.hash) ?? signs[0];
  byId("name").textContent = chosen.name;
  byId("kind").textContent = overview.kindOf(chosen);
  byId("app").classList.toggle("digits", !chosen.markup);
  byId("app").classList.toggle("gateway", !chosen.state);
  document.title = byId("title").textContent = chosen.state ? "Signs" : "Sign gateway";
  report("");
  actions.choose(chosen, refresh);
  now.choose();
  pages.choose(chosen);
  week.choose(chosen);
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
  if (choices.kinds) markup.learn(choices.kinds);
  editor.paint();
}

async function fetchChoices() {
  const sign = chosen;
  if (offeredFor === sign) return;
  const choices = await api.choices(sign);
  if (sign === chosen && offeredFor !== sign) offer(sign, choices);
}

async function fetchContents() {
  const sign = chosen;
  if (!sign.state) return;
  const contents = await api.contents(sign);
  if (sign !== chosen) return;
  now.update(signs.find(({ name }) => name === sign.name), contents);
  pages.update(contents);
}

function lock(locked) {
  byId("unlock").hidden = !locked;
  byId("app").hidden = locked;
  if (locked) byId("token").focus();
}

// A server that was restarted may have other signs.
async function fetchSigns() {
  const before = signs.map(({ name, family }) => [name, family]).join();
  signs = await api.signs();
  lock(false);
  if (signs.map(({ name, family }) => [name, family]).join() !== before) {
    overview.list(signs);
    choose();
  }
}

async function fetchAll() {
  let trouble = "";
  try {
    await fetchSigns();
    await Promise.all([overview.update(signs), fetchChoices().then(fetchContents)]);
  } catch (error) {
    trouble = error.message;
    if (error.code === "unauthorized") {
      lock(true);
      trouble = byId("token").value && "That token is wrong.";
    }
  }
  write("trouble", trouble);
}

// One at a time, so that an old answer never replaces a newer one.
function refresh() {
  lastRefresh = lastRefresh.then(fetchAll);
  return lastRefresh;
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

const isWatched = () => !document.hidden && byId("unlock").hidden;

// Others write to the signs too.
async function poll() {
  if (isWatched()) await refresh();
  setTimeout(poll, REFRESH_INTERVAL);
}

document.addEventListener("visibilitychange", () => {
  if (isWatched()) refresh();
});
poll();
