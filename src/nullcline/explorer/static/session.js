/**
 * The state, its history, and the answers that belong to it.
 * @import {Fault, Frame, Model, Pair, Parameter, State, Transport} from "./types.js"
 */
import { connect, Refusal } from "./channel.js";
import { fresh } from "./link.js";
import { studiesOf } from "./studies.js";

const SETTLING_MS = 200;
const MOST_UNDOS = 200;

export class Session {
  state = fresh("");
  /** @type {Model | null} The last text that could be read. */
  model = null;
  /** @type {Fault | null} What is wrong with the text. */
  fault = null;
  /** @type {Frame | null} */
  frame = null;
  /** Why there is no frame for this state. */
  problem = "";
  /** Why no question gets through. */
  lost = "";
  /** @type {number | null} The time that the pointer is on in the time series. */
  moment = null;
  /** @type {State[]} */
  history = [];
  /** @type {Set<() => void>} Called before the next paint, after anything has changed. */
  views = new Set();
  /** @type {Set<(state: State) => void>} Called when the state has come to rest. */
  keepers = new Set();
  studies = studiesOf(this);
  #connection;
  /** @type {string | null} */
  #readText = null;
  #reading = false;
  #typed = false;
  #framing = false;
  #framed = "";
  #settled = false;
  #timer = 0;
  #paint = 0;
  #gesture = "";

  /** @param {Transport} transport */
  constructor(transport) {
    this.#connection = connect(transport);
  }

  /** @param {string} question @param {object} [fields] */
  async ask(question, fields) {
    try {
      const answer = await this.#connection(question, fields);
      this.lost = "";
      return answer;
    } catch (error) {
      if (!(error instanceof Refusal)) this.lost = /** @type {Error} */ (error).message;
      throw error;
    } finally {
      if (question !== "drop") this.announce();
    }
  }

  get view() {
    return { ...this.model?.view, ...this.state.view };
  }

  get until() {
    return this.state.until || (this.model?.until ?? 1);
  }

  /** The states across and up the plane. A phase line has one. */
  get axes() {
    const free = this.model?.free ?? [];
    const chosen = this.state.axes.filter((name) => free.includes(name));
    return [...new Set([...chosen, ...free])].slice(0, 2);
  }

  /** The parameter of the bifurcation diagram, if that shows. */
  get varied() {
    return this.parameter(this.state.vary);
  }

  /** Whether every answer for this state is in. */
  get idle() {
    const studied = Object.values(this.studies).every((study) => study.current);
    return this.#settled && !this.#reading && !this.#framing && studied;
  }

  /** @param {string} name */
  parameter(name) {
    return this.model?.parameters.find((parameter) => parameter.name === name);
  }

  /** A value such as 4/3 is known as a number only from its frame. @param {Parameter} parameter */
  value({ name, value }) {
    const typed = Number(this.state.values[name] ?? value);
    return Number.isFinite(typed) ? typed : (this.frame?.values[name] ?? value);
  }

  /**
   * The ends of a slider, which give way to a value beyond them.
   * @param {Parameter} parameter
   * @returns {Pair}
   */
  range(parameter) {
    const [low, high] = this.state.ranges[parameter.name] ?? parameter.range;
    const value = this.value(parameter);
    return [Math.min(low, value), Math.max(high, value)];
  }

  /** What every question about this state is sent with. */
  fields() {
    const { values, orbits, hidden, map, vary, show } = this.state;
    const { view, until, axes, varied } = this;
    const diagram = { vary, show, range: varied && this.range(varied) };
    return { text: this.model?.text, values, orbits, hidden, map, view, until, axes, ...diagram };
  }

  /**
   * Changes in a row that name the same gesture are undone together.
   * @param {Partial<State>} change
   * @param {string} [gesture]
   */
  change(change, gesture = "") {
    if (!gesture || gesture !== this.#gesture) {
      this.history = [...this.history.slice(-MOST_UNDOS), this.state];
    }
    this.#gesture = gesture;
    this.#typed = gesture === "typing" || (this.#typed && !("text" in change));
    this.restore({ ...this.state, ...change });
  }

  /** @param {Record<string, string>} values @param {string} [gesture] */
  set(values, gesture) {
    this.change({ values: { ...this.state.values, ...values } }, gesture);
  }

  endGesture() {
    this.#gesture = "";
  }

  undo() {
    const state = this.history.pop();
    [this.#gesture, this.#typed] = ["", false];
    if (state) this.restore(state);
  }

  /** @param {State} state */
  restore(state) {
    this.state = state;
    this.#settled = false;
    this.#read();
    this.#refresh();
  }

  settleSoon() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#settled = true;
      for (const keep of this.keepers) keep(this.state);
      if (!this.#reading) {
        this.#askFrame();
        for (const study of Object.values(this.studies)) study.pursue();
      }
      this.announce();
    }, SETTLING_MS);
  }

  announce() {
    this.#paint ||= requestAnimationFrame(() => {
      this.#paint = 0;
      for (const show of this.views) show();
    });
  }

  #refresh() {
    const stale = Object.values(this.studies).filter((study) => study.review());
    const questions = stale.map((study) => study.question);
    if (stale.length) this.ask("drop", { questions }).catch(() => {});
    this.#askFrame();
    this.settleSoon();
    this.announce();
  }

  async #read() {
    if (this.#reading || this.#readText === this.state.text) return;
    this.#reading = true;
    while (this.#readText !== this.state.text) {
      const { text } = this.state;
      this.#readText = text;
      try {
        const model = await this.ask("model", { text });
        if (text === this.state.text) this.#adopt({ ...model, text });
      } catch (error) {
        if (error instanceof Refusal && text === this.state.text) this.fault = error.fault;
      }
    }
    this.#reading = false;
    this.#refresh();
  }

  /** @param {Model} model */
  #adopt(model) {
    const before = this.model;
    [this.model, this.fault, this.#framed] = [model, null, ""];
    const alike =
      String(before?.states.map((s) => s.name)) === String(model.states.map((s) => s.name));
    if (!alike || !this.#typed) this.frame = null;
    if (!this.#typed || !before) return;
    // A value that was just typed into the text wins over its slider.
    const kept = Object.entries(this.state.values).filter(([name]) =>
      before.parameters.some((old) => old.name === name && old.text === this.parameter(name)?.text),
    );
    const base = alike ? this.state : fresh(model.text);
    this.state = { ...base, values: Object.fromEntries(kept) };
  }

  /** One frame is asked for at a time, always for the latest state, so none ever queue. */
  async #askFrame() {
    if (this.#framing) return;
    this.#framing = true;
    while (this.model && !this.#reading) {
      const { model } = this;
      const fields = { ...this.fields(), settled: this.#settled };
      if (JSON.stringify(fields) === this.#framed) break;
      this.#framed = JSON.stringify(fields);
      try {
        const frame = await this.ask("frame", fields);
        if (model === this.model) [this.frame, this.problem] = [frame, ""];
      } catch (error) {
        if (error instanceof Refusal && model === this.model) this.problem = error.message;
      }
    }
    this.#framing = false;
  }
}
