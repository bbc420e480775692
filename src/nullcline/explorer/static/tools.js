/**
 * The controls around the plane: layers, axes, undo and clear.
 * @import {Session} from "./session.js"
 * @import {Model} from "./types.js"
 */
import { capitalized, chooser, find, make, refill } from "./dom.js";

/** @param {HTMLElement} root @param {Session} session */
export function showTools(root, session) {
  const undo = find(root, "undo", HTMLButtonElement);
  const clear = find(root, "clear", HTMLButtonElement);
  undo.onclick = () => session.undo();
  clear.onclick = () => session.change({ orbits: [] });
  find(root, "home").onclick = () => session.change({ view: {} });
  root.addEventListener("keydown", (event) => {
    const { target, key, ctrlKey, metaKey, shiftKey } = event;
    const typing = target instanceof Element && target.matches("textarea, .number, .end");
    if (key === "z" && (ctrlKey || metaKey) && !shiftKey && !typing) {
      event.preventDefault();
      session.undo();
    }
  });

  session.views.add(() => {
    const { model, state, axes } = session;
    undo.disabled = !session.history.length;
    clear.disabled = !state.orbits.length;
    if (!model) return;
    refill(find(root, "layers"), [layersOf(model), state.hidden], () =>
      layersOf(model).map((layer) => {
        const on = !state.hidden.includes(layer);
        const swatch = make("span", { class: `swatch ${layer}` });
        const attributes = { type: "button", class: "layer", "aria-pressed": String(on) };
        const button = make("button", attributes, swatch, capitalized(layer));
        const hidden = on
          ? [...state.hidden, layer]
          : state.hidden.filter((name) => name !== layer);
        button.onclick = () => session.change({ hidden });
        return button;
      }),
    );
    refill(find(root, "axes"), [model.text, axes], () => {
      if (model.free.length < 3) return [];
      const free = model.states.filter(({ name }) => model.free.includes(name));
      const [across, up] = axes.map((name, axis) =>
        chooser(axis ? "Up the plane" : "Across the plane", free, name, (chosen) => {
          const swapped = axes.map((old) => (old === name ? chosen : old === chosen ? name : old));
          session.change({ axes: swapped });
        }),
      );
      return [up, " against ", across];
    });
  });
}

/** @param {Model} model */
function layersOf({ autonomous, planar, free }) {
  if (!autonomous) return planar ? ["field", "nullclines"] : [];
  if (free.length === 1) return ["field", "equilibria", "basins"];
  if (!planar) return ["equilibria", "cycles", "basins"];
  return ["field", "nullclines", "equilibria", "separatrices", "cycles", "basins"];
}
