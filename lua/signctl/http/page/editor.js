// Each sign's draft: the box, and the picture and the verdict that follow it.
import * as api from "./api.js";
import * as copy from "./copy.js";
import { byId, draw, make, report, svgAddress } from "./dom.js";
import * as format from "./format.js";
import { tokensOf } from "./markup.js";
import * as store from "./store.js";
import * as words from "./words.js";

const TYPING_PAUSE = 100;
const RETRY_PAUSE = 2000;
const REFUSALS = ["invalid", "unsupported", "too_large"];
const PLACE = /^(?:bad markup at )?(?:line (\d+), )?column (\d+): /;
const HUE = /red|green|yellow|amber|orange/;
const SENDERS = ["send", "alert", "add-page"];

const box = byId("message");
let sign;
let typingTimer;
let newestCheck;
let hasUnsent;
let faultAt;

export const text = () => box.value;
export const request = () => ({ [sign.markup ? "markup" : "text"]: box.value });
export const isEmpty = () => box.value.trim() === "";

// Whether something has been typed, since the sign was chosen, that the sign has not been sent.
export const isAhead = () => hasUnsent && !isEmpty();

export function noteSent(sent) {
  if (sent === box.value) hasUnsent = false;
}

// The server counts characters, and JavaScript counts halves of some.
function offsetOf(message) {
  const [, line = 1, column] = message.match(PLACE) ?? [];
  if (!column) return undefined;
  const lines = box.value.split("\n").slice(0, line);
  lines.push([...lines.pop()].slice(0, column - 1).join(""));
  return lines.join("\n").length;
}

// Neighbours that look alike share an element.
function runsOf() {
  const runs = [];
  let hue = "";
  let offset = 0;
  for (const { text, kind, frame } of tokensOf(box.value)) {
    if (kind === "color") hue = text.toLowerCase().match(HUE)?.[0] ?? "";
    const startsLine = offset === 0 || box.value[offset - 1] === "\n";
    if (startsLine && frame !== runs.at(-1)?.frame) runs.push({ look: "frame", text: "", frame });
    let look = kind === "text" ? hue : "tag";
    if (offset <= faultAt && faultAt < offset + text.length) look = "fault";
    if (runs.at(-1)?.look === look) Object.assign(runs.at(-1), { frame }).text += text;
    else runs.push({ look, text, frame });
    offset += text.length;
  }
  return runs;
}

function newRun({ look, text, frame }) {
  const element = make(look === "fault" ? "mark" : "span", { className: look }, text);
  if (look === "frame") element.dataset.number = frame + 1;
  return element;
}

// A text box cannot style its text, so a copy lies beneath it.
export function paint() {
  const runs = sign.markup ? runsOf().map(newRun) : [box.value];
  byId("mirror").replaceChildren(...runs, "\u200b"); // keeps an empty last line
}

function showProblem(message) {
  byId("problem").textContent = words.mistake(message);
  byId("preview").classList.toggle("stale", message !== "");
  byId("preview-title").textContent = message ? "Last good preview" : "Preview";
  box.ariaInvalid = message !== "";
  faultAt = offsetOf(message);
  paint();
}

function showDraft(draft) {
  byId("cost").textContent = draft?.cost.trim() ?? "";
  byId("turns").textContent = draft?.frames > 1 ? `${draft.frames} frames, shown in turn` : "";
  byId("warning").textContent = draft?.too_wide ? words.tooWide(draft) : "";
  byId("draft-figure").hidden = !draft;
  if (draft) draw(byId("preview"), svgAddress(draft.svg));
  showProblem("");
  copy.offer(draft && { ...draft, text: box.value });
}

function allowSending(isAllowed) {
  for (const id of SENDERS) byId(id).disabled = !isAllowed;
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
    if (REFUSALS.includes(error.code)) allowSending(false);
    else typingTimer = setTimeout(check, RETRY_PAUSE);
  }
}

function follow(pause) {
  newestCheck = Symbol();
  allowSending(!isEmpty());
  byId("save").disabled = isEmpty();
  faultAt = undefined;
  paint();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(check, pause);
}

function onInput() {
  hasUnsent = true;
  store.save(`draft ${sign.name}`, box.value);
  report("");
  follow(TYPING_PAUSE);
}

const isTouched = () => matchMedia("(pointer: coarse)").matches;

// Only execCommand can be undone, but it needs the focus, which would raise a phone's keyboard.
function replaceSelection(replacement) {
  if (isTouched()) {
    box.setRangeText(replacement, box.selectionStart, box.selectionEnd, "end");
    onInput();
  } else {
    box.focus({ preventScroll: true });
    document.execCommand("insertText", false, replacement);
  }
}

// Runs one of the edits in format.js, as one step that can be undone.
export function apply(edit, argument) {
  const { text, start, end } = format.run(edit, box, argument);
  if (text !== box.value) replace(text);
  else if (!isTouched()) box.focus({ preventScroll: true });
  box.setSelectionRange(start, end);
}

export function replace(replacement) {
  box.setSelectionRange(0, box.value.length);
  replaceSelection(replacement);
}

export function choose(chosen) {
  sign = chosen;
  hasUnsent = false;
  box.value = store.load(`draft ${sign.name}`, "");
  box.placeholder = sign.markup ? "Type a message" : "23";
  box.enterKeyHint = sign.markup ? "enter" : "send";
  byId("message-label").textContent = sign.markup ? "Message" : "Number";
  byId("hint").textContent = sign.markup
    ? "Enter starts a new frame. Ctrl+Enter sends."
    : "Enter sends.";
  byId("new-frame").hidden = !sign.markup;
  showDraft(undefined);
  follow(0);
}

// The line break and the tag that start a frame act as one character.
function stepOverFrameTag(inputType) {
  const caret = box.selectionStart;
  const { start, end } = format.breakAround(box.value, caret) ?? {};
  if (start === undefined || caret !== box.selectionEnd) return;
  if (inputType === "insertText" && caret === start + 1) box.setSelectionRange(end, end);
  const erases = caret === start ? "deleteContentForward" : "deleteContentBackward";
  if (inputType === erases) box.setSelectionRange(start, end);
}

byId("new-frame").onclick = () => apply(format.newFrame);
box.oninput = onInput;

// A phone's keyboard names no keys, but says what they will do.
box.onbeforeinput = (event) => {
  if (!sign.markup) return;
  if (event.inputType === "insertLineBreak") {
    event.preventDefault();
    apply(format.newFrame);
  } else {
    stepOverFrameTag(event.inputType);
  }
};

box.onkeydown = (event) => {
  const sends = !sign.markup || event.ctrlKey || event.metaKey;
  if (event.key === "Enter" && sends && !event.isComposing) {
    event.preventDefault();
    byId("send").click();
  }
};
