/**
 * @import {Chart} from "./chart.js"
 * @import {Session} from "./session.js"
 * @import {Pair, Parameter} from "./types.js"
 */
import { rounded } from "./dom.js";
import { ARROWS } from "./plane.js";

/**
 * Let the pointer and the arrow keys set the parameters that lie along a chart's axes.
 * @param {Chart} chart
 * @param {Session} session
 * @param {() => Parameter[]} parameters
 */
export function steer(chart, session, parameters) {
  const { canvas } = chart;
  /** @param {Pair} pixel @param {boolean[]} moving */
  const moveTo = (pixel, moving = [true, true]) => {
    const point = chart.toData(pixel);
    const entries = parameters().map(({ name }, axis) => {
      const [low, high] = axis ? chart.up : chart.across;
      const margin = (high - low) / 200;
      const value = Math.max(low + margin, Math.min(high - margin, point[axis]));
      return [name, String(rounded(value, (high - low) / 3))];
    });
    const changes = entries.filter((_, axis) => moving[axis]);
    if (changes.length) session.set(Object.fromEntries(changes), canvas.id);
  };
  canvas.onpointerdown = (event) => {
    if (event.button !== 0 || !chart.holds(chart.pointer(event))) return;
    canvas.setPointerCapture(event.pointerId);
    session.endGesture();
    moveTo(chart.pointer(event));
  };
  canvas.onpointermove = (event) => {
    if (canvas.hasPointerCapture(event.pointerId)) moveTo(chart.pointer(event));
  };
  canvas.onlostpointercapture = () => session.settleSoon();
  canvas.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [x = 0, y = 0] = parameters().map((parameter) => session.value(parameter));
    const [[u, v], [du, dv]] = [chart.toPixel(x, y), ARROWS[event.key]];
    moveTo([u + 4 * du, v + 4 * dv], [du !== 0, dv !== 0]);
  };
}
