// Divides markup into tokens: a tag, or one character. The server judges whether it is good.
const TOKEN = /<<|<\/?[a-z][^<>]*>|./gisu;
const SHOWN = ["symbol", "cartoon", "graphic", "image", "string", "glyph"];
const FIELDS = ["time", "date", "temperature"];

const kinds = new Map([
  ["frame", "effect"],
  ["color", "color"],
  ["font", "font"],
  ...[...SHOWN, ...FIELDS].map((name) => [name, "object"]),
]);

// Takes the names of the colours and effects.
export function learn(more) {
  for (const [name, kind] of Object.entries(more)) kinds.set(name, kind);
}

export const wordsOf = (tag) => tag.slice(1, -1).trim().toLowerCase().split(/\s+/);

export function kindOf(text) {
  return /^<.+>$/s.test(text) ? (kinds.get(wordsOf(text)[0]) ?? "other") : "text";
}

export const isShown = ({ kind, text }) => kind === "object" || (kind === "text" && text !== "\n");

// An effect starts a frame, unless nothing comes before it. Frames count from 0.
export function tokensOf(markup) {
  let frame = 0;
  let hasBegun = false;
  return (markup.match(TOKEN) ?? []).map((text) => {
    const kind = kindOf(text);
    if (kind === "effect" && hasBegun) frame += 1;
    hasBegun ||= kind === "effect" || isShown({ kind, text }) || text === "\n";
    return { text, kind, frame };
  });
}

export function plainText(markup) {
  const plain = ({ text, kind }) => {
    if (kind === "text") return text === "<<" ? "<" : text;
    if (kind === "object") return `(${wordsOf(text).join(" ")})`;
    return kind === "effect" || text === "<bottom>" ? "\n" : "";
  };
  return tokensOf(markup).map(plain).join("").trim().replace(/\n+/g, " / ");
}
