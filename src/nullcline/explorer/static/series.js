/**
 * The chosen orbit over time. Pointing at a time marks that moment in the plane too.
 * @import {Session} from "./session.js"
 * @import {Pair} from "./types.js"
 */
import { Chart } from "./chart.js";
import { find, make, refill, rich } from "./dom.js";
import { disk, line, paired } from "./marks.js";

/** @param {HTMLElement} root @param {Session} session */
export function showSeries(root, session) {
  const chart = new Chart(find(root, "series", HTMLCanvasElement), () => session.announce());
  const until = find(root, "until", HTMLInputElement);
  until.onchange = () => {
    const time = Number(until.value);
    if (time > 0 && Number.isFinite(time)) session.change({ until: time });
    else until.value = String(session.until);
  };
  chart.canvas.onpointermove = chart.canvas.onpointerleave = (event) => {
    const pixel = chart.pointer(event);
    const over = event.type === "pointermove" && chart.holds(pixel);
    session.moment = over ? chart.toData(pixel)[0] : null;
    session.announce();
  };
  session.views.add(() => {
    const { model, frame, moment } = session;
    const chosen = frame?.orbits.at(-1);
    if (!until.matches(":focus")) until.value = String(session.until);
    if (chart.shows(model, frame, moment, session.until)) return;
    find(root, "ending").textContent = chosen?.note ?? "";
    if (!model || !frame || !chosen) {
      find(root, "key").hidden = true;
      return chart.say(frame ? "Click above to draw an orbit." : "");
    }
    const shown = [...model.states.entries()].filter(([, { name }]) => name !== model.time.name);
    const colors = model.states.map((_, index) => chart.color("states", index));
    const at = moment === null ? -1 : chosen.t.findIndex((t) => t >= moment);
    find(root, "key").hidden = false;
    refill(find(root, "key"), [model.text, colors, at], () =>
      shown.map(([index, { label, symbol }]) => {
        const swatch = make("span", { class: "swatch", style: `color: ${colors[index]}` });
        const value = at < 0 ? "" : ` = ${Number(chosen.states[index][at].toPrecision(4))}`;
        return make("span", {}, swatch, ` ${label} `, ...rich(symbol), value);
      }),
    );
    // One state leaves room for every orbit; several would tangle.
    const orbits = shown.length === 1 ? frame.orbits : [chosen];
    const columns = orbits.flatMap(({ states }) => shown.map(([index]) => states[index]));
    const views = shown.map(([, { name }]) => session.view[name]);
    chart.draw([[0, session.until], heights(columns, views)], [], () => {
      for (const orbit of orbits) {
        for (const [index] of shown) {
          const color = orbit === chosen ? colors[index] : chart.color("orbit");
          line(chart, paired(orbit.t, orbit.states[index]), { color, width: 1.8 });
        }
      }
      for (const [index] of at < 0 ? [] : shown) {
        const pixel = chart.toPixel(chosen.t[at], chosen.states[index][at]);
        disk(chart, pixel, 4, chart.color("paper"), colors[index]);
      }
    });
  });
}

/**
 * A range that holds the curves, short of where one runs off far beyond the plane's view.
 * @param {Float64Array[]} columns
 * @param {Pair[]} views
 * @returns {Pair}
 */
function heights(columns, views) {
  const [floor, ceiling] = [Math.min(...views.flat()), Math.max(...views.flat())];
  const reach = 3 * (ceiling - floor);
  let [low, high] = [Math.max(floor, Math.min(0, ceiling)), -Infinity];
  for (const column of columns) {
    for (const value of column) {
      if (value < low) low = Math.max(value, floor - reach);
      if (value > high) high = Math.min(value, ceiling + reach);
    }
  }
  if (!(high > low)) high = low + (ceiling - floor);
  return [low - 0.05 * (high - low), high + 0.08 * (high - low)];
}
