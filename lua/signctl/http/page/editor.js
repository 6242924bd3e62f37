// Each sign's draft: the box, and the picture and the verdict that follow it.
import * as api from "./api.js";
import * as copy from "./copy.js";
import { byId, draw, make, report, svgAddress } from "./dom.js";
import * as store from "./store.js";

const TYPING_PAUSE = 100;
const RETRY_PAUSE = 2000;
const REFUSALS = ["invalid", "unsupported", "too_large"];
const PLACE = /^(?:bad markup at )?(?:line (\d+), )?column (\d+): /;
const TAG_OR_CHARACTER = /^(?:<[^<>]*>|.)/su;

const box = byId("message");
let sign;
let typingTimer;
let newestCheck;

export const text = () => box.value;
export const isEmpty = () => box.value.trim() === "";

// The gateway counts characters, and JavaScript counts halves of some.
function offsetOf(message) {
  const [, line = 1, column] = message.match(PLACE) ?? [];
  if (!column) return undefined;
  const lines = box.value.split("\n").slice(0, line);
  lines.push([...lines.pop()].slice(0, column - 1).join(""));
  return lines.join("\n").length;
}

function withTags(part) {
  const pieces = sign.markup ? part.split(/(<<|<\/?[a-z][^<>]*>)/i) : [part];
  return pieces.map((piece, index) => (index % 2 ? make("span", {}, piece) : piece));
}

// A text box cannot style its text, so a copy lies beneath it.
function paint(faultAt = box.value.length) {
  const [fault = ""] = box.value.slice(faultAt).match(TAG_OR_CHARACTER) ?? [];
  byId("mirror").replaceChildren(
    ...withTags(box.value.slice(0, faultAt)),
    fault && make("mark", {}, fault),
    ...withTags(`${box.value.slice(faultAt + fault.length)}\u200b`), // keeps an empty last line,
  );
}

function showProblem(message) {
  byId("problem").textContent = message.replace(/^(bad markup at )?(line|column)/, "At $2");
  byId("preview").classList.toggle("stale", message !== "");
  byId("preview-title").textContent = message ? "Last good preview" : "Preview";
  box.ariaInvalid = message !== "";
  paint(offsetOf(message));
}

function showDraft(draft) {
  const [cost, ...warnings] = draft?.cost.trim().split("\n") ?? [""];
  byId("cost").textContent = cost;
  byId("warning").textContent = warnings.join("\n");
  byId("draft-figure").hidden = !draft;
  if (draft) draw(byId("preview"), svgAddress(draft.svg));
  showProblem("");
  copy.offer(draft && { ...draft, text: box.value });
}

async function check() {
  const thisCheck = newestCheck;
  try {
    const draft = isEmpty() ? undefined : await api.draft(sign, box.value);
    if (thisCheck === newestCheck) showDraft(draft);
  } catch (error) {
    if (thisCheck !== newestCheck) return;
    showProblem(error.message);
    copy.offer(undefined);
    byId("warning").textContent = "";
    if (REFUSALS.includes(error.code)) byId("send").disabled = true;
    else typingTimer = setTimeout(check, RETRY_PAUSE);
  }
}

function follow(pause) {
  newestCheck = Symbol();
  byId("send").disabled = byId("save").disabled = isEmpty();
  paint();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(check, pause);
}

function onInput() {
  store.save(`draft ${sign.name}`, box.value);
  report("");
  follow(TYPING_PAUSE);
}

// Only execCommand can be undone, but it needs the focus, which would raise a phone's keyboard.
function replaceSelection(replacement) {
  if (matchMedia("(pointer: coarse)").matches) {
    box.setRangeText(replacement, box.selectionStart, box.selectionEnd, "end");
    onInput();
  } else {
    box.focus({ preventScroll: true });
    document.execCommand("insertText", false, replacement);
  }
}

// Selected text is kept, after the tag.
export function insert(tag, closing = "") {
  const selected = box.value.slice(box.selectionStart, box.selectionEnd);
  replaceSelection(tag + selected + closing);
  box.selectionStart = box.selectionEnd -= closing.length;
}

export function replace(replacement) {
  box.setSelectionRange(0, box.value.length);
  replaceSelection(replacement);
}

export function choose(chosen) {
  sign = chosen;
  box.value = store.load(`draft ${sign.name}`, "");
  box.placeholder = sign.markup ? "Type here, and add tags from below" : "23";
  box.enterKeyHint = sign.markup ? "enter" : "send";
  byId("message-label").textContent = sign.markup ? "Message" : "Number";
  byId("hint").textContent = sign.markup ? "Ctrl+Enter sends" : "Enter sends";
  showDraft(undefined);
  follow(0);
}

box.oninput = onInput;
box.onkeydown = (event) => {
  const sends = !sign.markup || event.ctrlKey || event.metaKey;
  if (event.key === "Enter" && sends && !event.isComposing) {
    event.preventDefault();
    byId("send").click();
  }
};
