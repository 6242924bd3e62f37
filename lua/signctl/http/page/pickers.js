// The tags that a sign has, to pick by their pictures.
import { byId, fillTabs, make, svgAddress } from "./dom.js";
import * as editor from "./editor.js";

const grid = byId("choices");

function newButton({ name, tag, closing, svg }, index) {
  const onclick = () => editor.insert(tag, closing);
  const face = svg ? make("img", { src: svgAddress(svg), alt: "" }) : make("code", {}, tag);
  const properties = { type: "button", title: tag, tabIndex: index === 0 ? 0 : -1, onclick };
  return make("button", properties, face, make("span", {}, name));
}

export function offer(groups = []) {
  byId("pickers").hidden = groups.length === 0;
  if (groups.length === 0) return;
  const byTitle = new Map(groups.map(({ title, choices }) => [title, choices]));
  fillTabs(byId("groups"), [...byTitle.keys()], (title) => {
    grid.replaceChildren(...byTitle.get(title).map(newButton));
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
