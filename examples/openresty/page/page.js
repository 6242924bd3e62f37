// What users and the gateway say goes into textContent or an <img>, so none of it can run.
const TYPING_PAUSE = 120;
const REFRESH_INTERVAL = 5000;
const HINTS = {
  markup: "Try <red>, <green>, <wipe>, <pause 2> or <time>. Type << to show “<”.",
  digits: "This sign shows digits. An empty message clears it.",
};

const element = (id) => document.getElementById(id);
const chosen = () => signs.find((sign) => sign.name === element("sign").value);

let signs = [];
let token = "";
let typingTimer;
const newestRequest = new Map(); // by image

function report(text, failed = false) {
  element("status").textContent = text;
  element("status").classList.toggle("failed", failed);
}

const reportFailure = (error) => report(error.message, true);

function lock(locked) {
  element("unlock").hidden = !locked;
  element("editor").hidden = element("delivered").hidden = locked;
}

async function ask(path, options = {}) {
  const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Error("The gateway cannot be reached.");
  });
  if (response.ok) return response;
  if (response.status === 401) {
    lock(true);
    throw new Error(token ? "That token is wrong." : "");
  }
  const failure = await response.json().catch(() => ({}));
  throw new Error(failure.message ?? `The gateway answered ${response.status}.`);
}

function withMessage(method) {
  const type = chosen().markup ? "text/x-sign-markup" : "text/plain";
  return { method, headers: { "Content-Type": type }, body: element("message").value };
}

// An <img> cannot send the token, so it gets a blob. Returns false if a newer request overtook it.
async function draw(image, path, options) {
  const request = ask(`signs/${chosen().name}/${path}`, options).then((answer) => answer.blob());
  newestRequest.set(image, request);
  await Promise.allSettled([request]);
  if (newestRequest.get(image) !== request) return false;
  const previous = image.src;
  image.src = URL.createObjectURL(await request);
  URL.revokeObjectURL(previous);
  return true;
}

async function preview() {
  const image = element("preview");
  try {
    if (!(await draw(image, "preview", withMessage("POST")))) return;
    if (image.classList.contains("stale")) report("");
    image.classList.remove("stale");
  } catch (error) {
    image.classList.add("stale");
    reportFailure(error);
  }
}

function describe(last) {
  if (!last) return "Nothing has been sent yet.";
  const time = new Date(last.time * 1000).toLocaleString();
  return last.ok ? time : `The attempt of ${time} failed: ${last.message}`;
}

function showLast() {
  element("last").textContent = describe(chosen().last);
  return draw(element("picture"), "picture.svg");
}

async function fetchSigns() {
  ({ signs } = await (await ask("signs")).json());
}

// Others write to the signs too. Drawing only on a change lets an animation play on.
async function refresh() {
  const before = JSON.stringify(chosen());
  await fetchSigns();
  if (JSON.stringify(chosen()) !== before) await showLast();
}

function choose() {
  report("");
  element("hint").textContent = chosen().markup ? HINTS.markup : HINTS.digits;
  element("message").placeholder = chosen().markup ? "<wipe><red>Hello <green>world" : "23";
  return Promise.all([preview(), showLast()]);
}

async function send() {
  const { name } = chosen();
  element("send").disabled = true;
  report("Sending…");
  const sending = ask(`signs/${name}`, withMessage("PUT"));
  await sending.then(() => report(`Sent to ${name}.`), reportFailure);
  element("send").disabled = false;
  await fetchSigns();
  await showLast();
}

function optionFor({ name, family, simulated }) {
  return new Option(`${name} (${simulated ? "simulated " : ""}${family})`, name);
}

async function open() {
  token = element("token").value.trim();
  await fetchSigns();
  element("sign").replaceChildren(...signs.map(optionFor));
  lock(false);
  element("message").focus();
  await choose();
}

function on(id, type, action) {
  element(id).addEventListener(type, (event) => {
    event.preventDefault();
    action().catch(reportFailure);
  });
}

on("unlock", "submit", open);
on("editor", "submit", send);
on("sign", "change", choose);
element("message").addEventListener("input", () => {
  report("");
  clearTimeout(typingTimer);
  typingTimer = setTimeout(preview, TYPING_PAUSE);
});
setInterval(() => {
  if (!document.hidden && !element("editor").hidden) refresh().catch(reportFailure);
}, REFRESH_INTERVAL);
open().catch(reportFailure);
