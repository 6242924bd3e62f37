// The buttons that act on the chosen sign.
import { act, show } from "./actions.js";
import * as api from "./api.js";
import { byId, make, onSubmit } from "./dom.js";
import * as editor from "./editor.js";
import * as overview from "./overview.js";

let sign;
let refresh;

async function send() {
  const text = editor.text();
  if (await show(editor.request())) editor.noteSent(text);
}

// It counts on from the sign, unless a number is waiting to be sent.
async function count(step) {
  const target = sign;
  if (!editor.isAhead()) await refresh();
  if (target !== sign) return;
  const from = (editor.isAhead() ? editor.text() : overview.numberOn(sign)).trim();
  const number = Number(from) || 0;
  const decimals = from.match(/\.(\d{1,9})$/)?.[1].length ?? 0;
  const next = number < 0 ? number + step : Math.max(0, number + step);
  editor.replace(next.toFixed(decimals));
  byId(step > 0 ? "more" : "less").focus();
}

export function offer({ words = [], timer = false }) {
  const button = (text) => make("button", { type: "button", onclick: () => show({ text }) }, text);
  byId("word-buttons").replaceChildren(...words.map(button));
  byId("words").hidden = words.length === 0;
  byId("timer").hidden = !timer;
}

export function choose(chosen, refreshPage) {
  sign = chosen;
  refresh = refreshPage;
  byId("less").hidden = byId("more").hidden = sign.markup;
}

onSubmit("editor", send);
onSubmit("timer", () => show({ countdown: byId("duration").value }));
byId("countup").onclick = () => show({ countup: 0 });
byId("clock").onclick = () => show({ clock: true });
// To the service, an empty text means "back to automatic".
byId("clear").onclick = () => act("Cleared", api.show, { text: sign.state ? " " : "" });
byId("pause").onclick = () => act("Paused", api.command, "pause");
byId("resume").onclick = () => act("Resumed", api.command, "resume");
byId("less").onclick = () => count(-1);
byId("more").onclick = () => count(1);
