// A word processor's commands, on markup. An edit gets the tokens and the selected range of them.
// It changes their `text`, or puts markup `before` or `after` one, and may return a new range. The
// last token is an empty one, so that there is always a token at the caret.
import { isShown, kindOf, tokensOf, wordsOf } from "./markup.js";

const PLAIN = { color: "<red>", font: "<font default>" }; // as the preview draws text with no tag

const isLetter = (token) => token !== undefined && isShown(token) && token.text.trim() !== "";
const named = (name) => (token) => token.text.toLowerCase() === `<${name}>`;

// An offset inside a tag counts as its end.
function indexAt(tokens, offset) {
  let index = 0;
  for (let passed = 0; passed < offset; index += 1) passed += tokens[index].text.length;
  return index;
}

const written = (tokens) => tokens.map(({ before, text, after }) => before + text + after).join("");

export function run(edit, { value, selectionStart, selectionEnd }, argument) {
  const found = tokensOf(value);
  const last = { text: "", kind: "end", frame: found.at(-1)?.frame ?? 0 };
  const tokens = [...found, last].map((token) => ({ ...token, before: "", after: "" }));
  const selected = [indexAt(tokens, selectionStart), indexAt(tokens, selectionEnd)];
  const [from, to] = edit(tokens, selected, argument) ?? selected;
  const start = written(tokens.slice(0, from)).length + tokens[from].before.length;
  const end = written(tokens.slice(0, to)).length - (tokens[to - 1]?.after.length ?? 0);
  if (from < to) return { text: written(tokens), start, end };
  const caret = tokens[from].before ? start : end; // inside what was changed, to type on in it
  return { text: written(tokens), start: caret, end: caret };
}

// Widens a range over the tokens that pass a test.
function widen(tokens, [from, to], passes) {
  while (from > 0 && passes(tokens[from - 1])) from -= 1;
  while (to < tokens.length - 1 && passes(tokens[to])) to += 1;
  return [from, to];
}

function narrowToShown(tokens, [from, to]) {
  while (from < to && !isShown(tokens[from])) from += 1;
  while (from < to && !isShown(tokens[to - 1])) to -= 1;
  return [from, to];
}

// What a command is for: the selection, or else the text that has just been typed, back to its last
// change of that kind, or else the word at the caret. Between spaces, it is what is typed next.
function targetOf(tokens, selected, kind) {
  const [from, to] = narrowToShown(tokens, selected);
  if (from < to) return [from, to];
  const { frame } = tokens[Math.max(0, to - 1)];
  const endsFrame = !tokens.slice(to).some((token) => token.frame === frame && isShown(token));
  if (!endsFrame || !isLetter(tokens[to - 1])) return widen(tokens, [to, to], isLetter);
  const [start] = widen(tokens, [to, to], (token) => token.kind !== kind && token.frame === frame);
  return narrowToShown(tokens, [start, to]);
}

function styleAt(tokens, index, kind) {
  return tokens.slice(0, index).findLast((token) => token.kind === kind)?.text;
}

// A colour or a font. What comes after the target keeps the one that it had.
export function style(tokens, selected, tag) {
  const kind = kindOf(tag);
  const [from, to] = targetOf(tokens, selected, kind);
  const isSetting = (token) => token.kind === "color" || token.kind === "font";
  const [start, end] = widen(tokens, [from, to], isSetting);
  const earlier = styleAt(tokens, start, kind);
  const later = styleAt(tokens, end, kind) ?? PLAIN[kind];
  const next = tokens.slice(end).find((token) => token.kind === kind || isShown(token));
  for (const token of tokens.slice(start, end)) {
    if (token.kind === kind) token.text = "";
  }
  if (earlier !== tag) tokens[from].before = tag;
  if (next && isShown(next) && later !== tag) {
    if (from < to) tokens[to - 1].after = later;
    else tokens[to].text = later + tokens[to].text;
  }
  return selected[0] < selected[1] ? [from, to] : selected;
}

// Rewrites the tag of each frame that the selection touches. `change` gets and returns the words
// for its effect and its alignment.
function changeFrames(tokens, selected, change) {
  const [from, to] = narrowToShown(tokens, selected);
  const atCaret = tokens[to - 1]?.text === "\n" ? tokens[to] : tokens[Math.max(0, to - 1)];
  const first = from < to ? tokens[from].frame : atCaret.frame;
  for (let frame = first; frame <= atCaret.frame; frame += 1) {
    const own = tokens.filter((token) => token.frame === frame);
    const old = own.find((token) => token.kind === "effect");
    const { effect, align } = change(readFrame(old?.text ?? "<frame>"));
    const name = effect === undefined || effect === "flash" ? "frame" : undefined;
    const tag = `<${[name, effect, align].filter(Boolean).join(" ")}>`;
    if (old) old.text = frame === 0 && tag === "<frame>" ? "" : tag;
    else own[0].before = tag;
  }
}

function readFrame(tag) {
  const words = wordsOf(tag).filter((word) => word !== "frame");
  const isEffect = (word) => word === "flash" || kindOf(`<${word}>`) === "effect";
  return { effect: words.find(isEffect), align: words.find((word) => !isEffect(word)) };
}

export function effect(tokens, selected, tag) {
  changeFrames(tokens, selected, ({ align }) => ({ effect: readFrame(tag).effect, align }));
}

// Chosen again, it goes.
export function align(tokens, selected, side) {
  changeFrames(tokens, selected, (old) => ({ ...old, align: old.align === side ? "" : side }));
}

// The indexes of the opening and closing tags that an index lies between.
function pairAround(tokens, index, name) {
  const open = tokens.slice(0, index).findLastIndex(named(name));
  const close = tokens.findIndex((token, at) => at > open && named(`/${name}`)(token));
  return open >= 0 && close >= index ? [open, close] : undefined;
}

// Text that flashes already stops. A pair of tags cannot hold a frame's or a line's start.
export function flash(tokens, selected) {
  const [from, to] = targetOf(tokens, selected, "effect");
  const pair = pairAround(tokens, from, "flash") ?? pairAround(tokens, selected[0], "flash");
  const [start, end] = pair ? [pair[0], Math.max(pair[1] + 1, to)] : [from, to];
  const last = Math.max(end, (pairAround(tokens, to, "flash")?.[1] ?? 0) + 1);
  for (const token of tokens.slice(start, last)) {
    if (named("flash")(token) || named("/flash")(token)) token.text = "";
  }
  if (pair) return selected;
  if (from === to) return wrapCaret(tokens, to, "<flash>", "</flash>");
  const canFlash = (token) => token.text !== "\n" && !isBoundary(token);
  for (let index = from; index < to; index += 1) {
    if (!canFlash(tokens[index])) continue;
    if (index === from || !canFlash(tokens[index - 1])) tokens[index].before = "<flash>";
    if (index === to - 1 || !canFlash(tokens[index + 1])) tokens[index].after = "</flash>";
  }
  return selected[0] < selected[1] ? [from, to] : selected;
}

function isBoundary(token) {
  return token.kind === "effect" || /^<(\/?lines|bottom)>$/i.test(token.text);
}

function wrapCaret(tokens, index, opening, closing) {
  tokens[index].before += opening;
  tokens[index].text = closing + tokens[index].text;
  return [index, index];
}

// The frame's text becomes the top line, with the caret below it. Chosen again, it goes.
export function twoLines(tokens, [, caret]) {
  const pair = pairAround(tokens, caret, "lines");
  if (pair) {
    for (const token of tokens.slice(pair[0], pair[1] + 1).filter(isBoundary)) {
      token.text = named("bottom")(token) && isShown(tokens[pair[1] - 1]) ? " " : "";
    }
    return undefined;
  }
  const isInLine = (token) => token.text !== "\n" && !isBoundary(token);
  const [from, to] = widen(tokens, [caret, caret], isInLine);
  if (from === to) return wrapCaret(tokens, to, "<lines>", "<bottom></lines>");
  tokens[from].before = "<lines>";
  return wrapCaret(tokens, to, "<bottom>", "</lines>");
}

// After the selection, which is kept.
export function insert(tokens, [, caret], markup) {
  return wrapCaret(tokens, caret, markup, "");
}

// In the top one of two lines, it moves to the bottom one.
export function newFrame(tokens, [, caret]) {
  const lines = pairAround(tokens, caret, "lines");
  const bottom = tokens.findIndex((token, at) => at >= caret && named("bottom")(token));
  if (lines && bottom >= 0 && bottom < lines[1]) return [bottom + 1, bottom + 1];
  let at = lines ? lines[1] + 1 : caret;
  if (named("/flash")(tokens[at])) at += 1;
  const isFlashing = pairAround(tokens, at, "flash");
  return wrapCaret(tokens, at, isFlashing ? "</flash>\n<frame><flash>" : "\n<frame>", "");
}

// The line break and frame's tag that an offset is in or beside.
export function breakAround(markup, offset) {
  for (const { 0: text, index } of markup.matchAll(/\n<[^<>]*>/g)) {
    const end = index + text.length;
    const isBeside = [index, index + 1, end].includes(offset);
    if (isBeside && kindOf(text.slice(1)) === "effect") return { start: index, end };
  }
  return undefined;
}
