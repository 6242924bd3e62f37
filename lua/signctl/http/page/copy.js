// The draft as source code, and the button that copies it.
import { byId, fillTabs } from "./dom.js";

const FORMATS = { Markup: "text", Lua: "lua", signctl: "signctl" };

let format;
let draft;

function show() {
  byId("code").textContent = draft?.[FORMATS[format]] ?? "";
  byId("copy").disabled = !draft;
  byId("copy").textContent = "Copy";
}

export function offer(given) {
  draft = given;
  show();
}

// Over plain HTTP, only a page on loopback has navigator.clipboard.
byId("copy").onclick = () => {
  getSelection().selectAllChildren(byId("code"));
  byId("copy").textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
};

fillTabs(byId("formats"), Object.keys(FORMATS), (chosen) => {
  format = chosen;
  show();
});
