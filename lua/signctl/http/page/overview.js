// Every sign, with its picture and its state or last result.
import * as api from "./api.js";
import { byId, draw, make, svgAddress } from "./dom.js";
import * as words from "./words.js";

const PICTURE_LIFE = 300; // seconds; the picture of a timer starts over after ten minutes
const DOUBTFUL_LIFE = 4;
const ALWAYS_DRAWN = 12; // the signs after these are drawn once they are in view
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

function describe({ last, state }) {
  if (state) return state.ok ? words.reason(state) : "Needs attention";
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

function isWorthDrawing(card, index) {
  const { top, bottom, left, right } = card.link.getBoundingClientRect();
  const isInView = bottom > 0 && top < innerHeight && right > 0 && left < innerWidth;
  return index < ALWAYS_DRAWN || isInView || card === cards.get(chosenName);
}

// A state's time is in whole seconds, and stands still during a problem. So it can miss a change.
function pictureLife(state) {
  if (!state) return PICTURE_LIFE;
  return state.ok && api.now() - state.time > 2 ? PICTURE_LIFE : DOUBTFUL_LIFE;
}

async function drawCard(card, { name, last, state }) {
  const version = JSON.stringify([last?.time, state?.time, state?.text]);
  if (card.drawn?.version === version && api.now() < card.drawn.until) return;
  const svg = await api.picture({ name });
  card.drawn = { version, until: api.now() + pictureLife(state) };
  card.digits = svg.match(/<title>([-\d. ]*)</)?.[1];
  // A countdown that was started again has the same SVG, and must play from its beginning.
  draw(card.image, svgAddress(`${svg}<!-- ${last?.time} -->`));
}

function describeCard(sign) {
  const card = cards.get(sign.name);
  card.result.textContent = card.result.title = describe(sign);
  card.result.dataset.ok = (sign.state ?? sign.last)?.ok ?? "";
}

export const numberOn = ({ name }) => cards.get(name).digits ?? "";

export function list(signs) {
  cards.clear();
  for (const sign of signs) cards.set(sign.name, newCard(sign));
  byId("signs").replaceChildren(...[...cards.values()].map((card) => card.link));
}

export async function update(signs) {
  const wanted = signs.filter(({ name }, index) => isWorthDrawing(cards.get(name), index));
  signs.forEach(describeCard);
  await Promise.all(wanted.map((sign) => drawCard(cards.get(sign.name), sign)));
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
