/**
 * The state as the part of an address after #. People keep links, so the meaning of a key never
 * changes within a version, and every release reads all earlier versions.
 * @import {Pair, Start, State} from "./types.js"
 */

const VERSION = 1;

/**
 * @param {string} text
 * @returns {State}
 */
export function fresh(text) {
  const chosen = { axes: [], hidden: [], map: [], vary: "", show: "", selected: 0 };
  return { text, values: {}, ranges: {}, view: {}, until: 0, orbits: [{}], ...chosen };
}

/** @param {State} state */
export function toLink(state) {
  /** @param {string} key @param {Record<string, Pair>} spans */
  const ranges = (key, spans) =>
    Object.entries(spans).map(([name, ends]) => [key, `${name}=${ends.join("..")}`]);
  /** @param {Start} start */
  const listed = (start) => Object.entries(start).map((entry) => entry.join("="));
  const entries = [
    ["v", String(VERSION)],
    ["model", state.text],
    ...Object.entries(state.values).map((entry) => ["set", entry.join("=")]),
    ...ranges("range", state.ranges),
    ...ranges("view", state.view),
    ...state.orbits.map((start) => ["orbit", listed(start).join(",") || "start"]),
    ["axes", state.axes.join(",")],
    ["until", String(state.until || "")],
    ["hide", state.hidden.join(",")],
    ["map", state.map.join(",")],
    ["vary", state.vary],
    ["show", state.show],
    ["select", String(state.selected || "")],
  ];
  return new URLSearchParams(entries.filter(([, value]) => value)).toString();
}

/**
 * Entries that make no sense are skipped, so that a damaged link opens as far as it can.
 * @param {string} link
 * @returns {State}
 */
export function fromLink(link) {
  const entries = new URLSearchParams(link);
  if (entries.get("v") !== String(VERSION)) {
    throw new Error("This link is damaged, or comes from a later release of nullcline.");
  }
  /** @param {string} key */
  const list = (key) => (entries.get(key) ?? "").split(",").filter(Boolean);
  /** @param {string} key */
  const positive = (key) => Math.max(0, Number(entries.get(key)) || 0);
  /** @param {string} key */
  const ranges = (key) => Object.fromEntries(assignments(entries.getAll(key)).flatMap(range));
  return {
    text: entries.get("model") ?? "",
    values: Object.fromEntries(assignments(entries.getAll("set"))),
    ranges: ranges("range"),
    view: ranges("view"),
    orbits: entries.getAll("orbit").map(start),
    axes: list("axes"),
    until: positive("until"),
    hidden: list("hide"),
    map: list("map"),
    vary: entries.get("vary") ?? "",
    show: entries.get("show") ?? "",
    selected: positive("select"),
  };
}

/**
 * @param {string[]} texts
 * @returns {[string, string][]}
 */
function assignments(texts) {
  return texts.flatMap((text) => {
    const [name, value] = text.split("=");
    return name && value ? [[name, value]] : [];
  });
}

/**
 * @param {[string, string]} assignment
 * @returns {[string, Pair][]}
 */
function range([name, text]) {
  const [low, high] = text.split("..").map(Number);
  return Number.isFinite(high - low) && low < high ? [[name, [low, high]]] : [];
}

/**
 * @param {string} text
 * @returns {Start}
 */
function start(text) {
  const given = assignments(text.split(",")).filter(([, value]) => Number.isFinite(Number(value)));
  return Object.fromEntries(given.map(([name, value]) => [name, Number(value)]));
}
