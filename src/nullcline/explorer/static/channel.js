/** @import {Fault, Transport} from "./types.js" */

/** The question arrived, and could not be answered. */
export class Refusal extends Error {
  /** @param {Fault} fault */
  constructor(fault) {
    super(`${fault.problem} ${fault.hint}`.trim());
    this.fault = fault;
  }
}

/** @param {string} base64 */
export function bytes(base64) {
  const text = atob(base64);
  const array = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) array[index] = text.charCodeAt(index);
  return array;
}

/**
 * A function that asks a question. It gives null for one that was dropped as stale.
 * @param {Transport} transport
 */
export function connect(transport) {
  const page = Math.random().toString(36).slice(2);
  /** @type {(question: string, fields?: object) => Promise<any>} */
  return async (question, fields) => {
    const reply = JSON.parse(await transport(question, { ...fields, page }), (_, value) =>
      typeof value?.floats === "string" ? new Float64Array(bytes(value.floats).buffer) : value,
    );
    if (reply.error) throw new Refusal(reply.error);
    return reply.answer ?? null;
  };
}
