/**
 * The slow questions, which are asked once the state has come to rest.
 * @import {Session} from "./session.js"
 * @import {Studies} from "./types.js"
 */
import { Refusal } from "./channel.js";

/**
 * @typedef {object} Subject
 * @property {unknown} about What the answer depends on.
 * @property {unknown} [shownWhile] While this holds, an older answer is still worth showing.
 * @property {boolean} [patient] Whether the work on an older question helps with the next.
 */

/** @template {keyof Studies} K */
export class Study {
  /** @type {Studies[K] | null} */
  answer = null;
  problem = "";
  /** Whether `answer` or `problem` belongs to the state as it is now. */
  current = true;
  #about = "";
  #shownWhile = "";
  /** @type {object | null} */
  #waiting = null;
  #session;
  #subject;

  /**
   * @param {Session} session
   * @param {K} question
   * @param {() => Subject | false | undefined} subject False where the question does not apply.
   */
  constructor(session, question, subject) {
    this.question = question;
    this.#session = session;
    this.#subject = subject;
  }

  /** Take note of a new state. Returns whether work in hand should be dropped. */
  review() {
    const subject = this.#subject() || null;
    const about = subject ? JSON.stringify(subject.about) : "";
    const shownWhile = subject ? JSON.stringify(subject.shownWhile ?? subject.about) : "";
    if (about === this.#about) return false;
    const kept = shownWhile === this.#shownWhile;
    [this.#about, this.#shownWhile] = [about, shownWhile];
    [this.current, this.problem] = [!subject, ""];
    if (!kept) this.answer = null;
    if (!this.#waiting || (kept && subject?.patient)) return false;
    this.#waiting = null;
    return true;
  }

  async pursue() {
    if (this.current || this.#waiting) return;
    const [ticket, about] = [{}, this.#about];
    this.#waiting = ticket;
    let [answer, problem] = [null, ""];
    try {
      answer = await this.#session.ask(this.question, this.#session.fields());
    } catch (error) {
      problem = error instanceof Refusal ? error.message : "There is no answer.";
    }
    if (this.#waiting !== ticket) return;
    this.#waiting = null;
    if (answer || problem) [this.answer, this.problem] = [answer, problem];
    this.current = about === this.#about && Boolean(answer || problem);
    if (!this.current) this.#session.settleSoon();
    this.#session.announce();
  }
}

/** @param {Session} session */
export function studiesOf(session) {
  const valued = () => [session.model?.text, session.state.values];
  const still = () => session.model?.autonomous;
  const varied = () => still() && Boolean(session.model?.parameters.length);
  /** @param {string} layer */
  const on = (layer) => still() && !session.state.hidden.includes(layer);
  return {
    proofs: new Study(session, "proofs", () => still() && { about: valued() }),
    cycles: new Study(session, "cycles", () => on("cycles") && { about: valued() }),
    basins: new Study(session, "basins", () => {
      const shownWhile = [valued(), session.axes];
      return on("basins") && { about: [shownWhile, session.view], shownWhile };
    }),
    verdict: new Study(session, "verdict", () => {
      return session.model !== null && { about: valued(), shownWhile: session.model.text };
    }),
    regimes: new Study(session, "regimes", () => {
      const [about, shownWhile] = [[valued(), session.state.map], session.model?.text];
      return varied() && !session.varied && { about, shownWhile, patient: true };
    }),
    diagram: new Study(session, "diagram", () => {
      const { varied: parameter, state, model } = session;
      if (!still() || !parameter) return false;
      const { [parameter.name]: _, ...others } = state.values;
      const shownWhile = [model?.text, parameter.name];
      return { about: [shownWhile, others, session.range(parameter), state.show], shownWhile };
    }),
  };
}
