/**
 * A slider, its two ends and a number box for each parameter.
 * @import {Session} from "./session.js"
 * @import {Pair, Parameter} from "./types.js"
 */
import { find, make, refill, rich, rounded } from "./dom.js";

/** @param {HTMLElement} root @param {Session} session */
export function showSliders(root, session) {
  const reset = find(root, "reset", HTMLButtonElement);
  /** @type {ReturnType<typeof slider>[]} */
  let rows = [];
  reset.onclick = () => session.change({ values: {}, ranges: {} });
  session.views.add(() => {
    const parameters = session.model?.parameters ?? [];
    refill(find(root, "sliders"), parameters, () => {
      rows = parameters.map((parameter) => slider(session, parameter));
      const none = make("p", { class: "aside" }, "Every letter that is not a state gets a slider.");
      return rows.length ? rows.map(({ row }) => row) : [none];
    });
    for (const { update } of rows) update();
    reset.disabled = !Object.keys({ ...session.state.values, ...session.state.ranges }).length;
  });
}

/** @param {Session} session @param {Parameter} parameter */
function slider(session, parameter) {
  const { name, label, symbol } = parameter;
  const track = make("input", { type: "range", "aria-label": `${name} slider` });
  const box = make("input", {
    class: "number",
    "aria-label": `${name} value`,
    spellcheck: "false",
  });
  const ends = ["lowest", "highest"].map((end) =>
    make("input", { class: "end", "aria-label": `${end} ${name}`, title: `The ${end} value` }),
  );
  const caption = make("label", { title: label || name }, ...rich(symbol));
  const row = make("div", { class: "slider" }, caption, ends[0], track, ends[1], box);

  track.oninput = () => {
    // A range that gave way to a typed value must not shrink under the thumb.
    const { ranges, values } = session.state;
    const range = session.range(parameter);
    const kept = String(range) === String(parameter.range) ? {} : { [name]: range };
    const change = { values: { ...values, [name]: track.value }, ranges: { ...ranges, ...kept } };
    session.change(change, `slide ${name}`);
  };
  track.onpointerdown = () => session.endGesture();
  box.onchange = () => {
    const { [name]: _, ...others } = session.state.values;
    const typed = box.value.trim();
    session.change({ values: typed ? { ...others, [name]: typed } : others });
  };
  for (const end of ends) {
    end.onchange = () => {
      const range = /** @type {Pair} */ (ends.map(({ value }) => Number(value)));
      if (range[0] < range[1] && Number.isFinite(range[1] - range[0])) {
        session.change({ ranges: { ...session.state.ranges, [name]: range } });
      }
    };
  }
  for (const input of [box, ...ends]) input.onblur = () => session.announce();

  const update = () => {
    const [low, high] = session.range(parameter);
    const step = 10 ** Math.floor(Math.log10((high - low) / 100));
    const bounds = [low, high].map((end) => rounded(end, 100 * step));
    const settings = { min: bounds[0], max: bounds[1], step: Number(step.toPrecision(1)) };
    for (const [key, value] of Object.entries(settings)) {
      if (track.getAttribute(key) !== String(value)) track.setAttribute(key, String(value));
    }
    if (track.valueAsNumber !== session.value(parameter))
      track.valueAsNumber = session.value(parameter);
    const texts = [session.state.values[name] ?? parameter.text, ...bounds.map(String)];
    [box, ...ends].forEach((input, index) => {
      if (input.value !== texts[index] && !input.matches(":focus")) input.value = texts[index];
    });
    row.classList.toggle("changed", name in session.state.values);
  };
  return { row, update };
}
