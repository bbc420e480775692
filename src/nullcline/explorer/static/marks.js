/**
 * Lines, arrowheads and dots, in the conventions of a textbook.
 * @import {Chart} from "./chart.js"
 * @import {Equilibrium, Pair} from "./types.js"
 * @typedef {{color: string, width: number, dashed?: boolean, arrows?: number[]}} Stroke
 *   `arrows` holds the distances along the visible line, in pixels, that get an arrowhead.
 */

/** Two columns as one array of pairs. @param {Float64Array} xs @param {Float64Array} ys */
export function paired(xs, ys) {
  const points = new Float64Array(2 * xs.length);
  for (let index = 0; index < xs.length; index++) {
    points[2 * index] = xs[index];
    points[2 * index + 1] = ys[index];
  }
  return points;
}

/** @param {Chart} chart @param {ArrayLike<number>} points @param {Stroke} stroke */
export function line(chart, points, { color, width, dashed, arrows = [] }) {
  const { pen, unit } = chart;
  /** @type {[Pair, number][]} */
  const heads = [];
  /** @type {Pair | null} */
  let last = null;
  let length = 0;
  pen.beginPath();
  for (let index = 0; index < points.length; index += 2) {
    const here = chart.toPixel(points[index], points[index + 1]);
    if (Number.isNaN(here[0] + here[1])) {
      last = null;
    } else if (!last) {
      pen.moveTo(...here);
      last = here;
    } else {
      const [du, dv] = [here[0] - last[0], here[1] - last[1]];
      const step = Math.sqrt(du * du + dv * dv);
      if (step < 2 && Number.isFinite(points[index + 2])) continue;
      pen.lineTo(...here);
      if (chart.holds(here) && chart.holds(last)) length += step;
      if (length > arrows[heads.length] * unit) heads.push([here, Math.atan2(dv, du)]);
      last = here;
    }
  }
  [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [color, color, width * unit];
  pen.setLineDash(dashed ? [6 * unit, 5 * unit] : []);
  pen.stroke();
  pen.setLineDash([]);
  pen.beginPath();
  for (const [tip, angle] of heads) head(chart, tip, angle, 7.5 + 1.5 * width);
  pen.fill();
}

/** Add an arrowhead to the path. @param {Chart} chart @param {Pair} middle @param {number} angle */
export function head({ pen, unit }, [u, v], angle, size = 10) {
  const [du, dv] = [(size * unit * Math.cos(angle)) / 2, (size * unit * Math.sin(angle)) / 2];
  pen.moveTo(u + du, v + dv);
  pen.lineTo(u - du - 0.75 * dv, v - dv + 0.75 * du);
  pen.lineTo(u - 0.55 * du, v - 0.55 * dv);
  pen.lineTo(u - du + 0.75 * dv, v - dv - 0.75 * du);
  pen.closePath();
}

/**
 * @param {Chart} chart
 * @param {Pair} pixel
 * @param {number} radius
 * @param {string} fill
 * @param {string} [edge]
 */
export function disk({ pen, unit }, pixel, radius, fill, edge = fill) {
  pen.beginPath();
  pen.arc(...pixel, radius * unit, 0, 2 * Math.PI);
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [fill, edge, 1.8 * unit];
  pen.fill();
  pen.stroke();
}

/** @param {Equilibrium} equilibrium */
export function look({ kind, stability }) {
  if (kind === "saddle" || kind === "saddle-node") return "half";
  return { stable: "filled", unstable: "open", neutral: "ringed" }[stability] ?? "gray";
}

/** @param {Chart} chart @param {Pair} pixel @param {Equilibrium} equilibrium */
export function rest(chart, pixel, equilibrium) {
  const [ink, paper, style] = [chart.color("ink"), chart.color("paper"), look(equilibrium)];
  const fill = style === "filled" ? ink : style === "gray" ? chart.color("field") : paper;
  disk(chart, pixel, 7.5, paper);
  disk(chart, pixel, 6, fill, ink);
  if (style === "ringed") disk(chart, pixel, 1.2, ink);
  if (style === "half") {
    chart.pen.beginPath();
    chart.pen.arc(...pixel, 6 * chart.unit, Math.PI / 2, -Math.PI / 2);
    chart.pen.fillStyle = ink;
    chart.pen.fill();
  }
}
