/**
 * The explorer in a notebook. anywidget loads this one module, which links the page's own.
 *
 * @typedef {object} Widget
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(message: object) => void} send
 * @property {(event: string, listener: (message: any) => void) => void} on
 */

/**
 * An address for a module and, in turn, for each that it imports.
 * @param {Record<string, string>} sources
 * @param {string} name
 * @param {Map<string, string>} linked
 * @returns {string}
 */
function link(sources, name, linked = new Map()) {
  const code = () =>
    sources[name].replace(
      /^(import [^;]* from )"\.\/(.+)";/gm,
      (_, opening, other) => `${opening}"${link(sources, other, linked)}";`,
    );
  const address =
    linked.get(name) ?? URL.createObjectURL(new Blob([code()], { type: "text/javascript" }));
  linked.set(name, address);
  return address;
}

/** @param {{model: Widget, el: HTMLElement}} view */
async function render({ model, el }) {
  const assets = model.get("_assets");
  /** @type {typeof import("./explorer.js")} */
  const { mount } = await import(link(assets, "explorer.js"));
  /** @type {Map<string, (reply: string) => void>} */
  const waiting = new Map();
  model.on("msg:custom", ({ id, reply }) => {
    waiting.get(id)?.(reply);
    waiting.delete(id);
  });
  // A shadow root keeps the notebook's styles and ours apart.
  const holder = el.appendChild(document.createElement("div"));
  holder.dataset.lmSuppressShortcuts = "true";
  const parent = holder.attachShadow({ mode: "open" });
  const style = parent.appendChild(document.createElement("style"));
  style.textContent = assets["controls.css"] + assets["layout.css"];
  mount({
    parent,
    layout: assets["layout.html"],
    transport: (question, fields) =>
      new Promise((resolve) => {
        const id = Math.random().toString(36).slice(2);
        waiting.set(id, resolve);
        model.send({ id, question, fields });
      }),
    link: model.get("_link"),
    keep: (state) => {
      model.set("_link", state);
      model.save_changes();
    },
    dark: document.body.matches('[data-jp-theme-light="false"], .vscode-dark'),
    embedded: true,
  });
}

export default { render };
