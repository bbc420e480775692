/**
 * The verdict, and the list of equilibria with the working for the chosen one.
 * @import {Session} from "./session.js"
 * @import {Equilibrium} from "./types.js"
 */
import { capitalized, evidence, find, make, refill, rich } from "./dom.js";
import { look } from "./marks.js";
import { equilibriaOf } from "./portrait.js";

const SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉";

/** @param {HTMLElement} root @param {Session} session */
export function showFindings(root, session) {
  session.views.add(() => {
    const { model, state } = session;
    const { verdict, proofs, cycles } = session.studies;
    const words = find(root, "verdict");
    // A longer verdict would push the map from under the pointer that is dragging on it.
    const held = root.querySelector("#maps canvas:active");
    words.classList.toggle("stale", !verdict.current || Boolean(held));
    if (!held) {
      refill(words, [verdict.answer, verdict.problem, !model], () =>
        verdict.answer ? rich(verdict.answer.text) : [verdict.problem || (model ? "Working…" : "")],
      );
    }

    find(root, "rests").hidden = !model?.autonomous;
    const equilibria = equilibriaOf(session);
    refill(find(root, "equilibria"), [equilibria, state.selected], () =>
      equilibria.map((equilibrium, index) => {
        const open = state.selected === index + 1;
        const button = make(
          "button",
          { type: "button", "aria-expanded": String(open) },
          make("span", { class: `dot ${look(equilibrium)}` }),
          make("span", { class: "place" }, equilibrium.place),
          make("span", { class: "character" }, equilibrium.name),
          evidence(equilibrium.evidence),
        );
        button.onclick = () => session.change({ selected: open ? 0 : index + 1 });
        return make("li", {}, button, ...(open ? [working(equilibrium)] : []));
      }),
    );
    const remarks = [proofs, cycles].flatMap(({ answer }) => answer?.remarks ?? []);
    const note = proofs.current ? proofs.problem : "Proofs follow.";
    refill(find(root, "remarks"), [remarks, note], () => [
      ...remarks.map((remark) => make("p", {}, ...rich(remark))),
      note,
    ]);
  });
}

/** @param {Equilibrium} equilibrium */
function working({ jacobian, eigenvalues, reason }) {
  const rows = jacobian.map((row) => make("tr", {}, ...row.map((entry) => make("td", {}, entry))));
  const matrix = make("table", { "aria-label": "Jacobian" }, ...rows);
  const values = eigenvalues.map((value, index) => {
    const number = [...String(index + 1)].map((digit) => SUBSCRIPTS[Number(digit)]).join("");
    return make("div", {}, `𝜆${number} = ${value}`);
  });
  return make(
    "div",
    { class: "working" },
    rows.length ? make("div", { class: "jacobian" }, "𝐽 =", matrix) : "",
    make("div", { class: "eigenvalues" }, ...values),
    make("p", {}, `${capitalized(reason)}.`),
  );
}
