/**
 * The pointer, fingers and keyboard in the phase plane.
 * @import {Session} from "./session.js"
 * @import {Pair} from "./types.js"
 */
import { Chart } from "./chart.js";
import { find, rounded } from "./dom.js";
import { disk } from "./marks.js";
import { drawPortrait, equilibriaOf, pixelOf, sample } from "./portrait.js";

const MOST_ORBITS = 100;
const KEY_STEP = 12;
/** @type {Record<string, Pair>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** @param {Pair} one @param {Pair} other */
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

export class Plane {
  /** @type {Map<number, Pair>} */
  #pointers = new Map();
  /** @type {{from: Pair, moved: boolean, orbit: number} | null} */
  #press = null;
  /** @type {Pair | null} */
  #cursor = null;
  #keyed = false;
  #session;
  #chart;
  #readout;

  /** @param {HTMLElement} root @param {Session} session @param {boolean} embedded */
  constructor(root, session, embedded) {
    const canvas = find(root, "plane", HTMLCanvasElement);
    this.#session = session;
    this.#chart = new Chart(canvas, () => session.announce());
    this.#readout = find(root, "readout");
    canvas.onpointerdown = (event) => this.#down(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#up(event);
    canvas.onpointerleave = canvas.onblur = () => this.#point(null, false);
    canvas.onkeydown = (event) => this.#key(event);
    canvas.onwheel = (event) => {
      // In a notebook, the wheel scrolls the cells until the plane is clicked.
      if (embedded && !canvas.matches(":focus")) return;
      event.preventDefault();
      const turn = Math.max(-120, Math.min(120, event.deltaY * (event.deltaMode ? 30 : 1)));
      this.#zoom(1.0015 ** turn, this.#chart.pointer(event));
    };
    find(root, "larger").onclick = () => this.#zoom(0.8);
    find(root, "smaller").onclick = () => this.#zoom(1.25);
    session.views.add(() => {
      const { model, fault, frame, problem, moment, state, studies } = session;
      const answers = [studies.proofs, studies.cycles, studies.basins].map(({ answer }) => answer);
      const look = [
        state.view,
        state.axes,
        state.hidden,
        state.selected,
        this.#keyed && this.#cursor,
      ];
      if (this.#chart.shows(model, fault, frame, problem, moment, ...answers, ...look)) return;
      drawPortrait(this.#chart, session, () => this.#drawCursor());
    });
  }

  /** @returns {Pair} */
  get #middle() {
    const { left, top, width, height } = this.#chart.area;
    return [left + width / 2, top + height / 2];
  }

  /** The axes' values at a pixel, with no more digits than a pixel tells. @param {Pair} pixel */
  #stateAt(pixel) {
    const [{ axes, view }, point] = [this.#session, this.#chart.toData(pixel)];
    const value = (/** @type {string} */ name, /** @type {number} */ axis) =>
      rounded(point[axis], (view[name][1] - view[name][0]) / 2, 4);
    return Object.fromEntries(axes.map((name, axis) => [name, value(name, axis)]));
  }

  /** The start or the equilibrium within reach of a pixel, each by its index or −1. @param {Pair} pixel */
  #near(pixel, reach = 10) {
    const { model, frame, axes, state } = this.#session;
    /** @param {Record<string, number>} point */
    const close = (point) => distance(pixelOf(this.#chart, axes, point), pixel) <= reach;
    const rests = state.hidden.includes("equilibria") ? [] : equilibriaOf(this.#session);
    const orbits = frame?.orbits.slice(0, state.orbits.length) ?? [];
    return {
      orbit: model ? orbits.findLastIndex(({ states }) => close(sample(model, states))) : -1,
      equilibrium: rests.findIndex((equilibrium) => close(equilibrium.state)),
    };
  }

  /** @param {PointerEvent} event */
  #down(event) {
    if (event.button !== 0) return;
    const from = this.#chart.pointer(event);
    this.#chart.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, from);
    const alone = this.#pointers.size === 1;
    const { orbit } = this.#near(from, event.pointerType === "touch" ? 22 : 10);
    this.#press = { from, moved: !alone, orbit: alone ? orbit : -1 };
    this.#session.endGesture();
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const [here, press] = [this.#chart.pointer(event), this.#press];
    const before = this.#pointers.get(event.pointerId);
    this.#point(here, false);
    if (!press || !before) {
      const { orbit, equilibrium } = this.#near(here);
      this.#chart.canvas.style.cursor = orbit >= 0 ? "grab" : equilibrium >= 0 ? "pointer" : "";
      return;
    }
    press.moved ||= distance(here, press.from) > (event.pointerType === "touch" ? 10 : 4);
    if (!press.moved) return;
    this.#pointers.set(event.pointerId, here);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) this.#zoom(distance(before, other) / distance(here, other), other);
    else if (press.orbit < 0) this.#zoom(1, here, [before[0] - here[0], before[1] - here[1]]);
    else press.orbit = this.#choose(press.orbit, this.#stateAt(here));
  }

  /** @param {PointerEvent} event */
  #up(event) {
    const press = this.#press;
    if (!this.#pointers.delete(event.pointerId)) return;
    if (press && !press.moved && event.type === "pointerup") {
      this.#click(press.from, event.pointerType === "touch" ? 22 : 10);
    }
    if (!this.#pointers.size) this.#press = null;
    this.#session.endGesture();
  }

  /** @param {Pair} pixel @param {number} [reach] */
  #click(pixel, reach) {
    const { orbit, equilibrium } = this.#near(pixel, reach);
    const { state, model } = this.#session;
    if (equilibrium >= 0) {
      this.#session.change({ selected: state.selected === equilibrium + 1 ? 0 : equilibrium + 1 });
    } else if (orbit >= 0) {
      this.#choose(orbit, {});
    } else if (model && this.#chart.holds(pixel)) {
      const orbits = [...state.orbits, this.#stateAt(pixel)].slice(-MOST_ORBITS);
      this.#session.change({ orbits });
    }
  }

  /** Make an orbit the chosen one, and give its new index. @param {number} index @param {Record<string, number>} moved */
  #choose(index, moved) {
    const { orbits } = this.#session.state;
    const others = orbits.filter((_, other) => other !== index);
    this.#session.change({ orbits: [...others, { ...orbits[index], ...moved }] }, "start");
    return others.length;
  }

  /** Scale the view about a pixel, and shift it by some. @param {number} factor @param {Pair} shift */
  #zoom(factor, pixel = this.#middle, shift = [0, 0]) {
    const { axes, view, state } = this.#session;
    const { left, top, width, height } = this.#chart.area;
    const shares = [(pixel[0] - left) / width, 1 - (pixel[1] - top) / height];
    const shifts = [shift[0] / width, -shift[1] / height];
    const changed = { ...state.view };
    for (const [axis, name] of axes.entries()) {
      const [low, high] = view[name];
      const span = (high - low) * factor;
      const first = low + (high - low) * (shares[axis] * (1 - factor) + shifts[axis]);
      if (!(span > 1e-9 * Math.abs(low) && span > 1e-100 && span < 1e100)) return;
      changed[name] = [rounded(first, span, 5), rounded(first + span, span, 5)];
    }
    this.#session.change({ view: changed }, "view");
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.ctrlKey || event.metaKey) return;
    const { state, model, frame, axes } = this.#session;
    const [cursor, chosen] = [this.#cursor ?? this.#middle, frame?.orbits.at(-1)];
    const [du, dv] = (ARROWS[event.key] ?? [0, 0]).map((sign) => sign * KEY_STEP);
    if ((du || dv) && event.shiftKey) this.#zoom(1, cursor, [3 * du, 3 * dv]);
    else if ((du || dv) && event.altKey) {
      if (model && chosen && state.orbits.length) {
        const start = { ...sample(model, chosen.states), ...state.orbits.at(-1) };
        const [u, v] = pixelOf(this.#chart, axes, start);
        this.#choose(state.orbits.length - 1, this.#stateAt([u + du / 3, v + dv / 3]));
      }
    } else if (du || dv) {
      const next = /** @type {Pair} */ ([cursor[0] + du, cursor[1] + dv]);
      this.#point(this.#chart.holds(next) ? next : cursor, true);
    } else if (event.key === "Enter" || event.key === " ") this.#click(cursor);
    else if (event.key === "+" || event.key === "=") this.#zoom(0.8, cursor);
    else if (event.key === "-") this.#zoom(1.25, cursor);
    else if (event.key === "Delete" || event.key === "Backspace") {
      this.#session.change({ orbits: state.orbits.slice(0, -1) });
    } else return;
    event.preventDefault();
  }

  /** @param {Pair | null} pixel @param {boolean} keyed */
  #point(pixel, keyed) {
    if (keyed || this.#keyed) this.#session.announce();
    this.#cursor = pixel && this.#chart.holds(pixel) ? pixel : null;
    this.#keyed = keyed;
    const point = this.#cursor ? this.#stateAt(this.#cursor) : {};
    const shown = this.#session.model?.states.filter(({ name }) => name in point) ?? [];
    this.#readout.textContent = shown.map((s) => `${s.pretty} = ${point[s.name]}`).join(", ");
  }

  #drawCursor() {
    if (this.#keyed && this.#cursor) {
      disk(this.#chart, this.#cursor, 8, "transparent", this.#chart.color("accent"));
      disk(this.#chart, this.#cursor, 0.5, this.#chart.color("accent"));
    }
  }
}
