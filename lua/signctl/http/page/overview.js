// Every sign, with its picture and its last result.
import * as api from "./api.js";
import { byId, draw, make, svgAddress } from "./dom.js";

const PICTURE_LIFE = 300; // seconds; the picture of a timer starts over after ten minutes
const UNITS = [["day", 86400], ["hour", 3600], ["minute", 60], ["second", 1]];
const relative = new Intl.RelativeTimeFormat("en", { style: "short" });

const cards = new Map();
let chosenName;

export const kindOf = ({ family, simulated }) => (simulated ? `${family}, simulated` : family);

function age(time) {
  const seconds = api.now() - time;
  if (seconds < 5) return "just now";
  const [unit, length] = UNITS.find(([, length]) => seconds >= length);
  return relative.format(-Math.floor(seconds / length), unit);
}

function describe(last) {
  if (!last) return "Nothing sent yet";
  return last.ok ? `Sent ${age(last.time)}` : `Failed ${age(last.time)}: ${last.message}`;
}

function newCard(sign) {
  const image = make("img", { alt: "" });
  const result = make("span", { className: "result" });
  const title = make("span", {}, make("b", {}, sign.name), make("small", {}, kindOf(sign)));
  return { image, result, link: make("a", { href: `#${sign.name}` }, image, title, result) };
}

function showChosen() {
  const card = cards.get(chosenName);
  byId("last").textContent = card?.result.textContent;
  if (card?.image.src) draw(byId("picture"), card.image.src);
}

async function updateCard({ name, last }) {
  const card = cards.get(name);
  card.result.textContent = card.result.title = describe(last);
  card.result.dataset.ok = last?.ok ?? "";
  if (card.drawn && card.drawn.time === last?.time && api.now() < card.drawn.until) return;
  const asked = (card.asked = Symbol());
  const svg = await api.picture({ name });
  if (card.asked !== asked) return;
  card.drawn = { time: last?.time, until: api.now() + PICTURE_LIFE };
  // A countdown that was started again has the same SVG, and must play from its beginning.
  draw(card.image, svgAddress(`${svg}<!-- ${last?.time} -->`));
}

export function list(signs) {
  cards.clear();
  for (const sign of signs) cards.set(sign.name, newCard(sign));
  byId("signs").replaceChildren(...[...cards.values()].map((card) => card.link));
}

export async function update(signs) {
  await Promise.all(signs.map(updateCard));
  showChosen();
}

export function choose(sign) {
  chosenName = sign.name;
  for (const [name, { link }] of cards) link.ariaCurrent = name === chosenName ? "page" : null;
  const card = cards.get(chosenName);
  card.drawn = undefined; // a timer has run on since it was drawn
  byId("signs").scrollLeft = card.link.offsetLeft - card.link.offsetWidth / 2;
  showChosen();
}
