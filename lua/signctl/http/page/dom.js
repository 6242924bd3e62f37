// Building the page. Text goes in as text, and an SVG into an <img>, so neither can run.
export const byId = (id) => document.getElementById(id);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// The same text is left alone, so that it stays selected and is not read out again.
export function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export const svgAddress = (svg) => `data:image/svg+xml,${encodeURIComponent(svg)}`;

// The same picture is left alone, so that its animation plays on.
export function draw(image, address) {
  if (image.src !== address) image.src = address;
}

// Radio buttons, which the arrow keys work already. Keeps the tab that was chosen, if it is there.
export function fillTabs(container, titles, onChoose) {
  const before = container.querySelector(":checked")?.value;
  const chosen = titles.includes(before) ? before : titles[0];
  const tab = (value) => {
    const properties = { type: "radio", name: container.id, value, checked: value === chosen };
    return make("label", {}, make("input", properties), value);
  };
  container.replaceChildren(...titles.map(tab));
  container.onchange = (event) => onChoose(event.target.value);
  onChoose(chosen);
}

export function onSubmit(id, action) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

export function report(text, failed = false, detail = "") {
  byId("status").textContent = text;
  byId("status").title = detail;
  byId("status").classList.toggle("failed", failed);
}
