/**
 * The bifurcation diagram over one slider's range, with that slider's value as a line.
 * @import {Session} from "./session.js"
 */
import { Chart } from "./chart.js";
import { capitalized, chooser, evidence, find, make, refill } from "./dom.js";
import { disk, line } from "./marks.js";
import { steer } from "./steering.js";

/** @param {HTMLElement} root @param {Session} session */
export function showDiagram(root, session) {
  const chart = new Chart(find(root, "diagram", HTMLCanvasElement), () => session.announce());
  const study = session.studies.diagram;
  const tabs = [find(root, "show-regimes"), find(root, "show-diagram")];
  tabs[0].onclick = () => session.change({ vary: "" });
  tabs[1].onclick = () => {
    // The parameter that was last moved, or else one that the map shows to matter.
    const names = [
      session.state.vary,
      ...Object.keys(session.state.values).reverse(),
      ...(session.studies.regimes.answer?.axes ?? []),
      ...(session.model?.parameters.map(({ name }) => name) ?? []),
    ];
    session.change({ vary: names.find((name) => session.parameter(name)) ?? "" });
  };
  steer(chart, session, () => (session.varied && study.answer ? [session.varied] : []));

  session.views.add(() => {
    const { model, varied } = session;
    const { answer, problem, current } = study;
    if (chart.shows(model, varied, answer, problem, current, session.frame)) return;
    find(root, "maps").hidden = !model?.autonomous || !model.parameters.length;
    find(root, "regimes").hidden = Boolean(varied);
    find(root, "bifurcations").hidden = !varied;
    [tabs[0].ariaPressed, tabs[1].ariaPressed] = [String(!varied), String(Boolean(varied))];
    if (!model || !varied) return;

    const show = answer?.show ?? session.state.show;
    refill(find(root, "diagram-axes"), [model.text, varied.name, show, !answer], () => [
      chooser("Up the diagram", model.states, show, (show) => session.change({ show })),
      "against",
      chooser("Across the diagram", model.parameters, varied.name, (vary) =>
        session.change({ vary }),
      ),
      answer ? evidence("numerical") : "",
    ]);
    refill(find(root, "points"), [answer?.points, varied.name, problem], () => {
      const buttons = (answer?.points ?? []).map(({ name, value, place }) => {
        const button = make(
          "button",
          { type: "button" },
          `${capitalized(name)} at ${varied.pretty} ${value}`,
        );
        button.onclick = () =>
          session.set({ [varied.name]: String(Number(place[0].toPrecision(10))) });
        return button;
      });
      return buttons.length
        ? buttons
        : [answer ? "No bifurcation was found in this range." : problem];
    });
    chart.canvas.classList.toggle("stale", Boolean(answer) && !current);
    if (!answer) return chart.say(problem ? "There is no diagram." : "Following the branches…");

    const state = model.states.find(({ name }) => name === answer.show);
    chart.draw(
      answer.spans,
      [varied, state],
      () => {
        for (const { points, stable, cycle } of answer.branches) {
          const color = chart.color(cycle ? "proved" : "ink");
          line(chart, points, { color, width: stable ? 2.2 : 1.2, dashed: !stable });
        }
        const [value, accent] = [session.value(varied), chart.color("accent")];
        line(chart, [value, chart.up[0], value, chart.up[1]], { color: accent, width: 2 });
        disk(chart, [chart.toPixel(value, 0)[0], chart.area.top + 7], 4.5, accent);
        chart.font(11, "sans", "600");
        for (const { mark, place } of answer.points) {
          const [u, v] = chart.toPixel(...place);
          disk(chart, [u, v], 3.5, chart.color("states", 1), chart.color("paper"));
          chart.write(mark, [u - 4, v - 10], "ink", "right");
        }
      },
      11,
    );
  });
}
