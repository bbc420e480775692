/**
 * Lines, arrowheads and dots, in the conventions of a textbook.
 * @import {Chart} from "./chart.js"
 * @import {Equilibrium, Pair} from "./types.js"
 * @typedef {{color: string, width: number, dashed?: boolean, arrows?: number[]}} Stroke
 *   `arrows` holds the distances along the visible line, in pixels, that get an arrowhead.
 */

const SEGMENTS_AT_ONCE = 16;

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
  [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [color, color, width * unit];
  pen.setLineDash(dashed ? [7 * unit, 4 * unit] : []);
  let length = 0;
  for (const piece of visiblePieces(chart, points)) {
    pen.beginPath();
    pen.moveTo(...piece[0]);
    for (let index = 1; index < piece.length; index++) {
      const [[u0, v0], [u, v]] = [piece[index - 1], piece[index]];
      pen.lineTo(u, v);
      // A long path that crosses itself takes far longer to fill in than its parts do.
      if (!dashed && index % SEGMENTS_AT_ONCE === 0) {
        const overlap = Math.min(1, 0.7 / Math.hypot(u - u0, v - v0));
        pen.stroke();
        pen.beginPath();
        pen.moveTo(u - overlap * (u - u0), v - overlap * (v - v0));
        pen.lineTo(u, v);
      }
      if (heads.length < arrows.length && (chart.holds([u, v]) || chart.holds([u0, v0]))) {
        const step = Math.hypot(u - u0, v - v0);
        length += step;
        const past = (length - arrows[heads.length] * unit) / step;
        if (past > 0) {
          const back = Math.min(1, past);
          heads.push([[u - back * (u - u0), v - back * (v - v0)], Math.atan2(v - v0, u - u0)]);
        }
      }
    }
    pen.stroke();
  }
  pen.setLineDash([]);
  pen.beginPath();
  for (const [tip, angle] of heads) head(chart, tip, angle, 7.5 + 1.5 * width);
  pen.fill();
}

/**
 * A line in pixels, without the points that lie off the chart or would not bend it visibly.
 * @param {Chart} chart
 * @param {ArrayLike<number>} points
 */
function visiblePieces(chart, points) {
  const { left, top, width, height } = chart.area;
  /** @param {Pair} pixel */
  const sides = ([u, v]) =>
    +(u < left) | (+(u > left + width) << 1) | (+(v < top) << 2) | (+(v > top + height) << 3);
  /** @type {Pair[][]} */
  const pieces = [[]];
  for (let index = 0; index < points.length; index += 2) {
    const here = chart.toPixel(points[index], points[index + 1]);
    const piece = pieces[pieces.length - 1];
    const [before, last] = [piece[piece.length - 2], piece[piece.length - 1]];
    if (Number.isNaN(here[0] + here[1])) pieces.push([]);
    else if (last && sides(last) & sides(here)) pieces.push([here]);
    else if (before && hardlyBends(before, last, here)) piece[piece.length - 1] = here;
    else piece.push(here);
  }
  return pieces.filter((piece) => piece.length > 1);
}

/** @param {Pair} first @param {Pair} middle @param {Pair} last */
function hardlyBends(first, middle, last) {
  const [du, dv] = [middle[0] - first[0], middle[1] - first[1]];
  const [su, sv] = [last[0] - middle[0], last[1] - middle[1]];
  // An arc strays from its chord by about a quarter of this, over the length of the last step.
  const turn = du * sv - dv * su;
  const onward = du * su + dv * sv > 0;
  return du * du + dv * dv < 1 || (onward && turn * turn < 0.3 * (su * su + sv * sv));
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
