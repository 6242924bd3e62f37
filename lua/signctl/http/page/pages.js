// The pages that have been added to the chosen sign.
import { act, ask } from "./actions.js";
import * as api from "./api.js";
import { byId, make, write } from "./dom.js";
import * as editor from "./editor.js";
import { plainText } from "./markup.js";
import * as words from "./words.js";

const HIDDEN_BY = {
  set: "Pages are hidden until you choose Back to automatic.",
  alert: "Pages are hidden until the alert is over.",
};

let sign;
let listed;

const pagesOf = ({ requests = [] }) => requests.filter(({ kind }) => kind === "page");

function hiddenBy({ requests = [] }) {
  const kind = Object.keys(HIDDEN_BY).find((kind) => requests.some((held) => held.kind === kind));
  return HIDDEN_BY[kind];
}

// The list is read afresh, since the name of someone else's page would replace that page.
async function add(target, request) {
  const contents = await api.contents(target);
  const names = pagesOf(contents).map(({ page }) => page);
  let number = 1;
  while (names.includes(`added-${number}`)) number += 1;
  await api.show(target, { ...request, page: `added-${number}` });
  return contents;
}

function remove(page) {
  byId("pages-note").focus({ preventScroll: true });
  act("Removed a page from", api.show, { page, text: "" });
}

function newRow({ page, draft, ends_at: end }) {
  const title = (sign.markup && draft ? plainText(draft) : draft) ?? "A timer or a clock";
  const note = end ? `${page}, until ${words.moment(end)}` : page;
  const face = [make("b", {}, title), make("small", {}, note)];
  const open = { type: "button", className: "open", onclick: () => editor.replace(draft) };
  const discard = { type: "button", ariaLabel: `Remove ${title}`, onclick: () => remove(page) };
  const opener = make("button", { ...open, disabled: !draft }, ...face);
  return make("li", {}, opener, make("button", discard, "Remove"));
}

function describe(contents) {
  const hasOwn = contents.own_pages > 0;
  if (pagesOf(contents).length === 0) {
    return "Type a message and choose Add as a page, and it will take turns with any others.";
  }
  const turns = hasOwn ? "These take turns with the sign's automatic content." : "";
  return hiddenBy(contents) ?? turns;
}

export function update(contents) {
  const pages = pagesOf(contents);
  write("pages-note", describe(contents));
  if (JSON.stringify(pages) === listed) return; // new rows would lose the focus
  listed = JSON.stringify(pages);
  byId("pages").replaceChildren(...pages.map(newRow));
}

export function choose(chosen) {
  sign = chosen;
  update({});
}

byId("add-page").onclick = () => {
  const describeAdded = (contents, name) => `Added a page to ${name}. ${hiddenBy(contents) ?? ""}`;
  ask(describeAdded, add, editor.request());
};
