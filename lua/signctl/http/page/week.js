// The coming week of the chosen sign's schedule. It is fetched only while it is open.
import * as api from "./api.js";
import { byId, make } from "./dom.js";

const DAY = { weekday: "long", day: "numeric", month: "short" };

let sign;

function describe(texts = ["(blank)"]) {
  return texts.map((text) => text.replace("(a function)", "(live information)")).join("\n");
}

function newDay(day, rows) {
  const newRow = ({ time, texts }) => make("li", {}, make("time", {}, time), describe(texts));
  const title = new Date(`${day}T12:00`).toLocaleDateString([], DAY);
  return make("section", {}, make("h4", {}, title), make("ul", {}, ...rows.map(newRow)));
}

const dayAfter = (day) => new Date(Date.parse(day) + 86400000).toISOString().slice(0, 10);

// A day without a change shows what the day before ended with.
function newDays(changes) {
  const days = [];
  for (let day = changes[0].day; day <= changes.at(-1).day; day = dayAfter(day)) {
    const own = changes.filter((change) => change.day === day);
    const { texts } = changes.findLast((change) => change.day <= day);
    days.push(newDay(day, own.length > 0 ? own : [{ time: "All day", texts }]));
  }
  return days;
}

const note = (text) => make("p", { className: "quiet" }, text);

function layOut({ changes, is_cut: isCut }) {
  if (changes.length === 1 && !changes[0].texts) return [note("Nothing is scheduled this week.")];
  changes[0].time = "Now";
  const ending = isCut ? "More changes follow than fit here." : "Nothing else changes this week.";
  return [...newDays(changes), note(`${ending} This is what shows on automatic.`)];
}

async function update() {
  const target = sign;
  byId("days").replaceChildren();
  if (!byId("week").open || !target.state) return;
  const parts = await api.week(target).then(layOut, (error) => [note(error.message)]);
  if (target === sign) byId("days").replaceChildren(...parts);
}

export function choose(chosen) {
  sign = chosen;
  update();
}

byId("week").ontoggle = update;
