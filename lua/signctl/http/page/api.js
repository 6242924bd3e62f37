// The gateway's routes. A failure throws an Error, with the `code` of the answer if there was one.
let token = "";
let clockOffset = 0;

export function useToken(given) {
  token = given;
}

// The gateway's time in seconds, since this computer's clock may differ.
export const now = () => (Date.now() + clockOffset) / 1000;

async function ask(method, path, type, body) {
  const headers = {};
  if (type) headers["Content-Type"] = type;
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(path, { method, headers, body }).catch(() => {
    throw new Error("The gateway cannot be reached.");
  });
  clockOffset = Date.parse(response.headers.get("Date")) - Date.now() || 0;
  if (response.ok) return response;
  const { message, code } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(message ?? `The gateway answered ${response.status}.`), { code });
}

const json = async (...request) => (await ask(...request)).json();

export const signs = async () => (await json("GET", "signs")).signs;
export const picture = async ({ name }) => (await ask("GET", `signs/${name}/picture.svg`)).text();
export const choices = ({ name }) => json("GET", `signs/${name}/page/choices`);
export const command = ({ name }, action) => json("POST", `signs/${name}/${action}`);

export const show = ({ name }, request) =>
  json("PUT", `signs/${name}`, "application/json", JSON.stringify(request));

export const draft = ({ name }, text) =>
  json("POST", `signs/${name}/page/draft`, "text/plain", text);
