// The server's routes. A failure throws an Error, with the `code` and `kept` of any answer.
const PATIENCE = 20000; // or one lost answer would stop the page from following the signs

let token = "";
let clockOffset = 0;

export function useToken(given) {
  token = given;
}

// The server's time in seconds, since this computer's clock may differ.
export const now = () => (Date.now() + clockOffset) / 1000;

async function ask(method, path, type, body) {
  const headers = {};
  if (type) headers["Content-Type"] = type;
  if (token) headers.Authorization = `Bearer ${token}`;
  const signal = method === "GET" ? AbortSignal.timeout(PATIENCE) : undefined;
  const response = await fetch(path, { method, headers, body, signal }).catch(() => {
    throw new Error("The computer that runs the signs cannot be reached.");
  });
  clockOffset = Date.parse(response.headers.get("Date")) - Date.now() || 0;
  if (response.ok) return response;
  const { message, code, kept } = await response.json().catch(() => ({}));
  const error = new Error(message ?? `The server answered ${response.status}.`);
  throw Object.assign(error, { code, kept });
}

const json = async (...request) => (await ask(...request)).json();

export const signs = async () => (await json("GET", "signs")).signs;
export const picture = async ({ name }) => (await ask("GET", `signs/${name}/picture.svg`)).text();
export const choices = ({ name }) => json("GET", `signs/${name}/page/choices`);
export const contents = ({ name }) => json("GET", `signs/${name}/page/now`);
export const week = ({ name }) => json("GET", `signs/${name}/page/week`);
export const unset = ({ name }) => json("DELETE", `signs/${name}`);
export const command = ({ name }, action) => json("POST", `signs/${name}/${action}`);

export const show = ({ name }, request) =>
  json("PUT", `signs/${name}`, "application/json", JSON.stringify(request));

export const draft = ({ name }, text) =>
  json("POST", `signs/${name}/page/draft`, "text/plain", text);
