/**
 * The map of regimes, with the current values as a point that can be dragged.
 * @import {Session} from "./session.js"
 * @import {Grid, Pair} from "./types.js"
 */
import { Chart } from "./chart.js";
import { capitalized, chooser, evidence, find, make, refill, rich } from "./dom.js";
import { disk } from "./marks.js";
import { steer } from "./steering.js";

/** @param {HTMLElement} root @param {Session} session */
export function showRegimes(root, session) {
  const chart = new Chart(find(root, "map", HTMLCanvasElement), () => session.announce());
  const study = session.studies.regimes;
  /** @param {string[]} names */
  const named = (names = []) => names.flatMap((name) => session.parameter(name) ?? []);
  steer(chart, session, () => named(study.answer?.axes));

  session.views.add(() => {
    const { answer, problem, current } = study;
    const [controls, caption] = [find(root, "map-axes"), find(root, "regime")];
    if (session.varied || chart.shows(answer, problem, current, session.frame)) return;
    if (!answer) {
      chart.say(problem ? "There is no map." : "Dividing the parameters into regimes…");
      refill(controls, null, () => []);
      refill(caption, problem, () => [problem]);
      return;
    }
    const { axes, grid, regimes } = answer;
    const point = named(axes).map((parameter) => session.value(parameter));
    const index = current ? answer.current : labelAt(grid, point);
    const [across, up] = grid.spans;
    chart.draw(
      [across, up],
      named(axes),
      () => {
        chart.shade(grid, index);
        chart.font(15, "serif");
        const { left, top, width, height } = chart.area;
        for (const { numeral, place } of regimes) {
          const share = up ? place?.[1] : 0.75;
          if (place && share)
            chart.write(numeral, [left + place[0] * width, top + (1 - share) * height], "ink");
        }
        const pixel = chart.toPixel(point[0], point[1] ?? 0.4);
        disk(chart, pixel, 7, chart.color("accent"), chart.color("paper"));
      },
      11,
    );

    refill(controls, [axes, answer.choices, answer.evidence], () => {
      const [across, up] = axes.map((name, axis) =>
        chooser(axis ? "Up the map" : "Across the map", named(answer.choices), name, (chosen) => {
          const map = axes.map((other) =>
            other === name ? chosen : other === chosen ? name : other,
          );
          session.change({ map });
        }),
      );
      return [...(up ? [up, "against", across] : []), evidence(answer.evidence)];
    });
    const regime = regimes.find((each) => each.index === index);
    refill(caption, [regime?.numeral, regime?.meaning, regime?.condition], () => {
      if (!regime) return ["These values lie on a border, or outside the regimes that were found."];
      const condition = regime.condition.length ? [", where ", ...rich(regime.condition)] : [];
      const name = make("strong", {}, `Regime ${regime.numeral}`);
      return [name, ...condition, `. ${capitalized(regime.meaning).replace(/\.?$/, ".")}`];
    });
  });
}

/** The label of the cell under a point. @param {Grid} grid @param {number[]} point */
function labelAt({ labels, columns, spans }, point) {
  const counts = [columns, labels.length / columns];
  const [column, row = 0] = spans.map(([low, high], axis) =>
    Math.floor(((point[axis] - low) / (high - low)) * counts[axis]),
  );
  return column >= 0 && column < columns ? labels[row * columns + column] : null;
}
