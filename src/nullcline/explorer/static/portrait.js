/**
 * Drawing the phase plane, or the phase line of one state.
 * @import {Chart} from "./chart.js"
 * @import {Session} from "./session.js"
 * @import {Equilibrium, Frame, Model, Pair} from "./types.js"
 */
import { disk, head, line, paired, rest } from "./marks.js";

/**
 * The proved equilibria once they are in, with any that the frame found beyond their search.
 * @param {Session} session
 */
export function equilibriaOf({ frame, studies, view }) {
  const [found, proofs] = [frame?.equilibria ?? [], studies.proofs.answer];
  if (!proofs) return found;
  /** @param {Equilibrium} one @param {Equilibrium} other */
  const coincide = (one, other) =>
    Object.entries(view).every(
      ([name, [low, high]]) =>
        !(Math.abs(one.state[name] - other.state[name]) > (high - low) / 500),
    );
  const known = proofs.equilibria;
  const more = proofs.whole ? [] : found.filter((one) => !known.some((e) => coincide(one, e)));
  return [...known, ...more];
}

/** Where a point shows. @param {Chart} chart @param {string[]} axes @param {Record<string, number>} state */
export const pixelOf = (chart, [x, y], state) => chart.toPixel(state[x], y ? state[y] : 0);

/** The state at one sample of an orbit. @param {Model} model @param {Float64Array[]} columns */
export function sample(model, columns, index = 0) {
  return Object.fromEntries(model.states.map(({ name }, which) => [name, columns[which][index]]));
}

/** @param {Chart} chart @param {Session} session @param {() => void} overlay */
export function drawPortrait(chart, session, overlay) {
  const { model, view, axes, state } = session;
  if (!model) return chart.say(session.fault ? "Write a model, or take one from the catalog." : "");
  const frame = String(session.frame?.axes) === String(axes) ? session.frame : null;
  const [x, y] = axes.map((name) => model.states.find((each) => each.name === name));
  const height = frame?.line?.height ?? 1;
  const names = [x, y ?? { pretty: `d${x?.pretty}/d${model.time.pretty}`, label: "" }];
  /** @type {Pair} */
  const up = y ? view[y.name] : [-height, height];
  chart.draw(
    [view[axes[0]], up],
    names,
    () => {
      const basins = session.studies.basins.answer?.grid;
      if (basins) chart.shade(basins);
      shadeOutside(chart, model, axes);
      if (!frame) return;
      chart.pen.globalAlpha = session.problem ? 0.25 : 1;
      if (frame.line) drawLine(chart, frame.line.graph, model, axes[0], state.hidden);
      drawCurves(chart, model, frame, state.hidden);
      drawOrbits(chart, session, model, frame);
      if (!state.hidden.includes("equilibria")) {
        equilibriaOf(session).forEach((equilibrium, index) => {
          const pixel = pixelOf(chart, axes, equilibrium.state);
          if (index + 1 === state.selected)
            disk(chart, pixel, 12, "transparent", chart.color("accent"));
          rest(chart, pixel, equilibrium);
        });
      }
      overlay();
    },
    13,
  );
}

/** @param {Chart} chart @param {Model} model @param {string[]} axes */
function shadeOutside(chart, model, [x, y]) {
  const [u, v] = chart.toPixel(0, 0);
  const { left, top, width, height } = chart.area;
  chart.pen.fillStyle = chart.color("grid");
  if (model.nonnegative.includes(x) && u > left) chart.pen.fillRect(left, top, u - left, height);
  if (model.nonnegative.includes(y) && v < top + height) {
    chart.pen.fillRect(left, v, width, top + height - v);
  }
}

/** @param {Model} model @param {string} name */
const indexOf = (model, name) => model.states.findIndex((state) => state.name === name);

/** @param {Chart} chart @param {Model} model @param {Frame} frame @param {string[]} hidden */
function drawCurves(chart, model, frame, hidden) {
  const ink = chart.color("ink");
  if (frame.field && !hidden.includes("field")) drawField(chart, frame.field);
  for (const { state, points } of frame.nullclines ?? []) {
    if (hidden.includes(state ? "nullclines" : "equilibria")) continue;
    const color = state ? chart.color("states", indexOf(model, state)) : ink;
    line(chart, points, { color, width: state ? 2.8 : 4 });
  }
  for (const { stable, points } of hidden.includes("separatrices")
    ? []
    : (frame.separatrices ?? [])) {
    line(chart, points, { color: ink, width: stable ? 1.7 : 1.1, dashed: stable, arrows: [70] });
  }
}

/** Arrows of one length, turned as the flow is on the screen. @param {Chart} chart @param {Float64Array} field */
function drawField(chart, field) {
  const { pen, area, across, up, unit } = chart;
  const half = Math.min(area.width, area.height) / 75 + 1;
  const [shafts, barb] = [new Path2D(), Math.min(0.7, (4.2 * unit) / half)];
  for (let index = 0; index < field.length; index += 4) {
    const [u, v] = chart.toPixel(field[index], field[index + 1]);
    const right = (field[index + 2] * area.width) / (across[1] - across[0]);
    const down = (-field[index + 3] * area.height) / (up[1] - up[0]);
    const [du, dv] = [right, down].map((part) => (half * part) / Math.hypot(right, down));
    if (!Number.isFinite(du + dv)) continue;
    shafts.moveTo(u - du, v - dv);
    shafts.lineTo(u + du, v + dv);
    shafts.moveTo(u + du - barb * (du + 0.5 * dv), v + dv - barb * (dv - 0.5 * du));
    shafts.lineTo(u + du, v + dv);
    shafts.lineTo(u + du - barb * (du - 0.5 * dv), v + dv - barb * (dv + 0.5 * du));
  }
  [pen.strokeStyle, pen.lineWidth] = [chart.color("field"), 1];
  pen.stroke(shafts);
}

/**
 * @param {Chart} chart
 * @param {Float64Array} graph
 * @param {Model} model
 * @param {string} name
 * @param {string[]} hidden
 */
function drawLine(chart, graph, model, name, hidden) {
  const ink = chart.color("ink");
  line(chart, graph, { color: chart.color("states", indexOf(model, name)), width: 2.8 });
  line(chart, [chart.across[0], 0, chart.across[1], 0], { color: ink, width: 1.4 });
  if (hidden.includes("field")) return;
  chart.pen.beginPath();
  for (let index = 60; index < graph.length; index += 60) {
    const rate = graph[index + 1];
    if (rate) head(chart, chart.toPixel(graph[index], 0), rate > 0 ? 0 : Math.PI, 12);
  }
  chart.pen.fill();
}

/** @param {Chart} chart @param {Session} session @param {Model} model @param {Frame} frame */
function drawOrbits(chart, session, model, { axes, orbits }) {
  /** @param {Float64Array[]} states */
  const projected = (states) => {
    const [xs, ys] = axes.map((name) => states[indexOf(model, name)]);
    return paired(xs, ys ?? new Float64Array(xs.length));
  };
  const colors = orbits.map((_, k) => chart.color(k === orbits.length - 1 ? "accent" : "orbit"));
  orbits.forEach(({ states, past }, index) => {
    const chosen = index === orbits.length - 1;
    const width = axes.length === 1 ? 3.5 : model.planar ? (chosen ? 1.8 : 1.3) : 1;
    const [color, alpha] = [colors[index], chart.pen.globalAlpha];
    chart.pen.globalAlpha = 0.45 * alpha;
    line(chart, past, { color, width });
    chart.pen.globalAlpha = alpha;
    line(chart, projected(states), { color, width, arrows: axes.length > 1 ? [45, 330] : [] });
  });
  for (const { stable, states } of session.studies.cycles.answer?.cycles ?? []) {
    const color = chart.color("proved");
    line(chart, projected(states), { color, width: 3.4, dashed: !stable, arrows: [120] });
  }
  orbits.forEach(({ states }, index) => {
    disk(
      chart,
      pixelOf(chart, axes, sample(model, states)),
      5,
      colors[index],
      chart.color("paper"),
    );
  });
  const [chosen, { moment }] = [orbits.at(-1), session];
  const index = chosen && moment !== null ? chosen.t.findIndex((t) => t >= moment) : -1;
  if (chosen && index >= 0) {
    const pixel = pixelOf(chart, axes, sample(model, chosen.states, index));
    disk(chart, pixel, 6, chart.color("paper"), chart.color("accent"));
  }
}
