// What the service shows on the chosen sign and why, and the buttons that change which it is.
import { act, ask } from "./actions.js";
import * as api from "./api.js";
import { byId, write } from "./dom.js";
import * as editor from "./editor.js";
import * as words from "./words.js";

let draft;

function describeWhy({ state, since }, isOnline) {
  if (isOnline === false) return "It will be brought up to date as soon as it works.";
  const reason = words.reason(state);
  if (state.until) return `${reason}, until ${words.moment(state.until)}`;
  const hasBegun = since && state.ok && state.showing !== "nothing";
  return hasBegun ? `${reason}, since ${words.moment(since)}` : reason;
}

function describeWhat({ text }, isOnline) {
  const line = text.trim().replaceAll("\n", " / ");
  if (isOnline === false) return line ? `Last showed “${line}”` : "What it shows is not known";
  return line ? `Showing “${line}”` : "The sign is blank";
}

function showFault(state, isOnline) {
  byId("fault").hidden = state.ok && !state.warning;
  byId("fault-summary").classList.toggle("failed", !state.ok);
  write("fault-summary", state.ok ? "Something may need a look." : words.problem(state, isOnline));
  write("fault-detail", state.message ?? state.warning ?? "");
}

// A button that goes away would take the keyboard's place with it.
function offerButton(id, isOffered) {
  if (!isOffered && document.activeElement === byId(id)) byId("showing").focus();
  byId(id).hidden = !isOffered;
}

export function update(sign, contents) {
  const kinds = (contents.requests ?? []).map(({ kind }) => kind);
  draft = contents.draft;
  write("what", describeWhat(sign.state, contents.is_online));
  write("why", describeWhy(sign, contents.is_online));
  showFault(sign.state, contents.is_online);
  offerButton("dismiss", kinds.includes("alert"));
  offerButton("automatic", kinds.includes("set"));
  byId("edit").disabled = !draft?.trim();
}

export function choose() {
  for (const id of ["what", "why"]) write(id, "\u00a0");
  for (const id of ["fault", "dismiss", "automatic"]) byId(id).hidden = true;
  byId("edit").disabled = true;
}

byId("edit").onclick = () => editor.replace(draft);
byId("dismiss").onclick = () => act("Dismissed the alert on", api.show, { dismiss: true });
byId("automatic").onclick = () => ask((_, name) => `${name} is back to automatic.`, api.unset);

byId("alert").onclick = () => {
  const describe = ({ delivered }, name) =>
    delivered === false ? "A more urgent alert is showing." : `The alert is on ${name}.`;
  ask(describe, api.show, { ...editor.request(), seconds: byId("minutes").value * 60 });
};
