// The tags that a sign has, to pick by their pictures.
import { byId, fillTabs, make, svgAddress } from "./dom.js";
import * as editor from "./editor.js";
import * as format from "./format.js";

const grid = byId("choices");

const STYLE_ADVICE = "Select some words to change only those.";
const ADVICE = {
  color: STYLE_ADVICE,
  font: STYLE_ADVICE,
  effect: "An effect is how a frame arrives. It goes to the frame that you are typing in.",
};

function pick(kind, { tag, closing, align }) {
  if (kind === "color" || kind === "font") editor.apply(format.style, tag);
  else if (kind === "effect") editor.apply(format.effect, tag);
  else if (align) editor.apply(format.align, align);
  else if (tag === "<flash>") editor.apply(format.flash);
  else if (closing) editor.apply(format.twoLines);
  else editor.apply(format.insert, tag);
}

function newButton(kind, choice, index) {
  const { name, tag, svg } = choice;
  const onclick = () => pick(kind, choice);
  const face = svg ? make("img", { src: svgAddress(svg), alt: "" }) : make("code", {}, tag);
  const properties = { type: "button", title: tag, tabIndex: index === 0 ? 0 : -1, onclick };
  return make("button", properties, face, make("span", {}, name));
}

export function offer(groups = []) {
  byId("pickers").hidden = groups.length === 0;
  if (groups.length === 0) return;
  const byTitle = new Map(groups.map((group) => [group.title, group]));
  fillTabs(byId("groups"), [...byTitle.keys()], (title) => {
    const { kind, choices } = byTitle.get(title);
    grid.replaceChildren(...choices.map((choice, index) => newButton(kind, choice, index)));
    byId("advice").textContent = ADVICE[kind] ?? "";
  });
}

// The grid is one stop for Tab, and the arrow keys move within it.
grid.onkeydown = (event) => {
  const columns = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (!step) return;
  event.preventDefault();
  const buttons = [...grid.children];
  buttons[buttons.indexOf(event.target) + step]?.focus();
};

grid.addEventListener("focusin", (event) => {
  for (const button of grid.children) button.tabIndex = button === event.target ? 0 : -1;
});
