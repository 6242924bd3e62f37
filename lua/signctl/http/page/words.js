// States and problems, in a shop owner's words.
import * as api from "./api.js";

const REASONS = {
  alert: "An alert",
  set: "Set by hand or by a program",
  source: "Following live information",
  fallback: "Standing in for live information",
  schedule: "From the schedule",
  page: "One of its pages",
  nothing: "Nothing to show",
};

const SIGN_FAULTS = {
  io: "The sign cannot be reached. Check its power and its cable or network.",
  timeout: "The sign does not answer. Check its power and its cable or network.",
  nak: "The sign did not accept the message. Check its cable.",
  busy: "Another program is using the sign. Close that program.",
};

const OTHER_FAULTS = {
  timeout: "The live information for this sign has stopped arriving.",
  io: "The live information for this sign cannot be read.",
};

export const reason = ({ showing }) => REASONS[showing] ?? "Starting";
export const signFault = (code) => SIGN_FAULTS[code];

export function problem({ code, message }, isOnline) {
  if (isOnline === false) return SIGN_FAULTS[code] ?? "The sign is not working.";
  if (message.includes("cannot save the state")) {
    return "Changes cannot be saved, so a restart would lose them.";
  }
  return OTHER_FAULTS[code] ?? "Something meant for this sign is missing, or cannot be shown.";
}

// With its date, unless that is today.
export function moment(seconds) {
  const date = new Date(seconds * 1000);
  const isToday = date.toDateString() === new Date(api.now() * 1000).toDateString();
  const day = isToday ? {} : { day: "numeric", month: "short" };
  return date.toLocaleString([], { ...day, hour: "numeric", minute: "2-digit" });
}

// The editor marks the place, so a character needs neither its number nor its position.
export function mistake(message) {
  return message
    .replace(/^(bad markup at )?(line|column)/, "At $2")
    .replace(/ \(U\+\w+\) at position \d+/, "");
}

export function tooWide({ frames, too_wide: numbers }) {
  if (frames === 1) return "This is too wide, so it will scroll.";
  if (numbers.length === 1) return `Frame ${numbers[0]} is too wide, so it will scroll.`;
  const list = new Intl.ListFormat("en-GB").format(numbers.map(String));
  return `Frames ${list} are too wide, so they will scroll.`;
}
