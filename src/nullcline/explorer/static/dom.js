/** @import {Name, Rich} from "./types.js" */

/**
 * A new element. Strings among the children stay text.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} [attributes]
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {Element} root
 * @param {string} id
 * @param {new () => T} [kind]
 */
export function find(root, id, kind) {
  const element = root.querySelector(`#${id}`);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`The layout lacks ${id}.`);
  return /** @type {T} */ (element);
}

/**
 * Markup from this package: its own layout, or MathML that it built from parsed formulas.
 * @param {string} trusted
 */
export function markup(trusted) {
  const template = make("template");
  template.innerHTML = trusted;
  return template.content;
}

/** @param {string} label */
export const evidence = (label) => make("span", { class: `evidence ${label}` }, label);

/** @param {Rich} pieces */
export function rich(pieces) {
  return pieces.map(({ kind, text }) => {
    if (kind === "math") return markup(text);
    if (kind === "evidence") return evidence(text);
    return kind === "strong" || kind === "code" ? make(kind, {}, text) : text;
  });
}

/**
 * @param {string} label
 * @param {Name[]} names
 * @param {string} chosen
 * @param {(name: string) => void} choose
 */
export function chooser(label, names, chosen, choose) {
  const options = names.map(({ name, pretty }) => new Option(pretty, name, false, name === chosen));
  const select = make("select", { "aria-label": label }, ...options);
  select.onchange = () => choose(select.value);
  return select;
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuild an element's content if what it shows has changed, and keep the keyboard's place in it.
 * @param {Element} element
 * @param {unknown} subject
 * @param {() => (Node | string)[]} build
 */
export function refill(element, subject, build) {
  const key = JSON.stringify(subject ?? null);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  const controls = () => [...element.querySelectorAll("button, select, input")];
  const focused = controls().findIndex((control) => control.matches(":focus"));
  element.replaceChildren(...build());
  const heir = controls()[focused];
  if (heir instanceof HTMLElement) heir.focus();
}

/**
 * A number with the digits that can be told apart in a range of some width.
 * @param {number} value
 * @param {number} width
 * @param {number} [digits]
 */
export function rounded(value, width, digits = 3) {
  const step = 10 ** (Math.floor(Math.log10(width)) + 1 - digits);
  return Number((Math.round(value / step) * step).toPrecision(14));
}

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
