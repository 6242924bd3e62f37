// Drafts that are saved by name. Signs that take markup share one list, and the others another.
import { byId, make, onSubmit, report } from "./dom.js";
import * as editor from "./editor.js";
import * as store from "./store.js";

const nameBox = byId("layout-name");
let key;

const saved = () => new Map(store.load(key, []));

function change(edit) {
  const layouts = saved();
  edit(layouts);
  if (!store.save(key, [...layouts])) report("This browser will not keep saved layouts.", true);
  list();
}

function remove(name) {
  if (!confirm(`Delete “${name}”?`)) return;
  change((layouts) => layouts.delete(name));
  byId("save").focus();
}

function newRow([name, text]) {
  const open = { type: "button", className: "open", onclick: () => editor.replace(text) };
  const discard = { type: "button", ariaLabel: `Delete ${name}`, onclick: () => remove(name) };
  const face = [make("b", {}, name), make("code", {}, text)];
  return make("li", {}, make("button", open, ...face), make("button", discard, "×"));
}

function labelSave() {
  byId("save").textContent = saved().has(nameBox.value.trim()) ? "Replace" : "Save";
}

function list() {
  byId("layouts").replaceChildren(...[...saved()].map(newRow));
  labelSave();
}

export function choose(sign) {
  key = sign.markup ? "layouts" : "numbers";
  list();
}

nameBox.oninput = labelSave;
onSubmit("saving", () => {
  const name = nameBox.value.trim();
  nameBox.value = "";
  change((layouts) => layouts.set(name, editor.text()));
});
