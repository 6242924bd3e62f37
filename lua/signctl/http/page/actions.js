// Asks something of the chosen sign, and says what came of it.
import * as api from "./api.js";
import { report } from "./dom.js";
import * as words from "./words.js";

const COVERED = "Saved. It will show when the alert is over.";
const KEPT = "Not on the sign yet. It will be sent as soon as the sign works.";

let sign;
let refresh;

function reportFailure({ code, message, kept }) {
  const plain = words.signFault(code);
  if (kept) report(KEPT, true, message);
  else report(plain ? `${plain} (${message})` : message, true);
}

// `describe` puts the answer into words. Returns whether the request was taken.
export async function ask(describe, call, argument) {
  const target = sign;
  let isTaken = true;
  report("Sending…");
  try {
    report(describe(await call(target, argument), target.name));
  } catch (error) {
    reportFailure(error);
    isTaken = error.kept === true;
  }
  await refresh();
  return isTaken;
}

export function act(done, call, argument) {
  const describe = ({ delivered }, name) => (delivered === false ? COVERED : `${done} ${name}.`);
  return ask(describe, call, argument);
}

export const show = (request) => act("Sent to", api.show, request);

export function choose(chosen, refreshPage) {
  sign = chosen;
  refresh = refreshPage;
}
