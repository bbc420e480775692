/**
 * The model's text, with its fault marked in place, and the typeset equations above it.
 * @import {Session} from "./session.js"
 */
import { find, make, markup, refill } from "./dom.js";

const PAUSE_MS = 300;

/** @param {HTMLElement} root @param {Session} session */
export function showEditor(root, session) {
  const area = find(root, "text", HTMLTextAreaElement);
  const [marks, message] = [find(root, "marks"), find(root, "fault")];
  let timer = 0;
  let known = "";
  const follow = () => marks.scrollTo(area.scrollLeft, area.scrollTop);
  const fit = () => {
    area.rows = Math.max(5, Math.min(12, area.value.trimEnd().split("\n").length + 1));
  };
  const submit = () => {
    clearTimeout(timer);
    if (area.value === known) return;
    known = area.value;
    session.change({ text: known }, "typing");
  };
  area.onscroll = follow;
  area.onblur = submit;
  area.oninput = () => {
    fit();
    clearTimeout(timer);
    timer = setTimeout(submit, PAUSE_MS);
  };
  session.views.add(() => {
    const { model, fault, state } = session;
    if (state.text !== known) {
      area.value = known = state.text;
      fit();
    }
    area.ariaInvalid = String(Boolean(fault));
    message.hidden = !fault;
    refill(message, fault, () => {
      const place = fault?.place ? `Line ${fault.place.line}: ` : "";
      return fault ? [make("strong", {}, place + fault.problem), ` ${fault.hint}`] : [];
    });
    refill(marks, [fault, fault && known], () => (fault?.place ? marked(known, fault.place) : []));
    if (fault) follow();
    find(root, "equations").classList.toggle("stale", Boolean(fault));
    refill(find(root, "equations"), model?.text, () =>
      (model?.equations ?? []).map((equation) => make("div", {}, markup(equation))),
    );
    refill(find(root, "notes"), model?.text, () => {
      const [first] = model?.nonnegative ?? [];
      const lift = make("code", {}, `assume ${first} real`);
      const domain = first ? ["Negative values are left out; ", lift, " brings them in."] : [];
      return [...(model?.notes ?? []).map((note) => `${note} `), ...domain];
    });
  });
}

/**
 * The text with a mark on the word at a place, whose column counts characters from 1.
 * @param {string} text
 * @param {{line: number, column: number}} place
 */
function marked(text, { line, column }) {
  const lines = text.split("\n");
  const characters = [...(lines[line - 1] ?? "")];
  const before = [...lines.slice(0, line - 1), characters.slice(0, column - 1).join("")].join("\n");
  const rest = characters.slice(column - 1).join("");
  const word = rest.match(/^[\p{L}\p{N}_.]+|^./u)?.[0] ?? " ";
  const after = [rest.slice(word.length), ...lines.slice(line)].join("\n");
  return [before, make("mark", {}, word), `${after}\n\n`];
}
