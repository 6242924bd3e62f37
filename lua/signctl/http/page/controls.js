// The buttons that act on the chosen sign.
import * as api from "./api.js";
import { byId, make, onSubmit, report } from "./dom.js";
import * as editor from "./editor.js";

let sign;
let afterAction;

async function act(done, call, argument) {
  const target = sign;
  report("Sending…");
  await call(target, argument).then(
    () => report(`${done} ${target.name}.`),
    (error) => report(error.message, true),
  );
  await afterAction();
}

const show = (request) => act("Sent to", api.show, request);

function count(step) {
  const number = Number.parseInt(editor.text(), 10) || 0;
  editor.replace(String(Math.max(0, number + step)));
  byId(step > 0 ? "more" : "less").focus();
}

export function offer({ words = [], timer = false }) {
  const button = (text) => make("button", { type: "button", onclick: () => show({ text }) }, text);
  byId("word-buttons").replaceChildren(...words.map(button));
  byId("words").hidden = words.length === 0;
  byId("timer").hidden = !timer;
}

export function choose(chosen, onActed) {
  sign = chosen;
  afterAction = onActed;
  byId("less").hidden = byId("more").hidden = sign.markup;
}

onSubmit("editor", () => show({ [sign.markup ? "markup" : "text"]: editor.text() }));
onSubmit("timer", () => show({ countdown: byId("duration").value }));
byId("countup").onclick = () => show({ countup: 0 });
byId("clock").onclick = () => show({ clock: true });
byId("clear").onclick = () => act("Cleared", api.show, { text: "" });
byId("pause").onclick = () => act("Paused", api.command, "pause");
byId("resume").onclick = () => act("Resumed", api.command, "resume");
byId("less").onclick = () => count(-1);
byId("more").onclick = () => count(1);
