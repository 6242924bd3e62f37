// What the browser keeps. Where it refuses, values last until the page is closed.
const unsaved = new Map();

export function load(key, fallback) {
  try {
    return unsaved.get(key) ?? JSON.parse(localStorage.getItem(`sign ${key}`)) ?? fallback;
  } catch {
    return fallback;
  }
}

// Returns whether the value will outlive the page.
export function save(key, value) {
  try {
    localStorage.setItem(`sign ${key}`, JSON.stringify(value));
    unsaved.delete(key);
    return true;
  } catch {
    unsaved.set(key, value);
    return false;
  }
}
