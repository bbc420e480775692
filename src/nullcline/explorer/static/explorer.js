/**
 * Putting the explorer together, for the page and the notebook alike.
 * @import {Transport} from "./types.js"
 */
import { bytes } from "./channel.js";
import { showDiagram } from "./diagram.js";
import { find, markup, refill } from "./dom.js";
import { showEditor } from "./editor.js";
import { offerFiles } from "./files.js";
import { showFindings } from "./findings.js";
import { fresh, fromLink, toLink } from "./link.js";
import { Plane } from "./plane.js";
import { showRegimes } from "./regimes.js";
import { showSeries } from "./series.js";
import { Session } from "./session.js";
import { showSliders } from "./sliders.js";
import { showTools } from "./tools.js";

/**
 * @typedef {object} Host
 * @property {ParentNode} parent
 * @property {string} layout
 * @property {Transport} transport
 * @property {string} link The state to open, or nothing for the first model.
 * @property {(link: string) => void} keep
 * @property {boolean} dark
 * @property {boolean} embedded
 */

/** @param {Host} host */
export function mount(host) {
  const root = /** @type {HTMLElement} */ (markup(host.layout).firstElementChild);
  host.parent.append(root);
  const session = new Session(host.transport);
  const restyle = () => root.dispatchEvent(new Event("restyle"));
  /** @param {boolean} dark */
  const darken = (dark) => {
    root.classList.toggle("dark", dark);
    restyle();
  };
  darken(host.dark);
  find(root, "theme").onclick = () => darken(!root.classList.contains("dark"));
  new Plane(root, session, host.embedded);
  const parts = [showEditor, showSliders, showTools, showSeries, showFindings];
  for (const show of [...parts, showDiagram, showRegimes]) show(root, session);
  const tell = showAlerts(root, session);
  session.views.add(() => {
    const { model } = session;
    const title = model?.title || "Untitled model";
    if (model || session.fault) refill(find(root, "title"), title, () => [title]);
    root.ariaBusy = String(!session.idle);
  });

  /** @param {string} link */
  const open = async (link) => {
    try {
      if (link) return session.restore(fromLink(link));
    } catch (error) {
      tell(/** @type {Error} */ (error).message, true);
    }
    session.restore(fresh((await session.ask("first")).text));
  };
  const start = async () => {
    await open(host.link);
    // A link that could not be read stays in the address until something is changed.
    const first = host.link && session.state;
    session.keepers.add((state) => state === first || host.keep(toLink(state)));
    const { catalog, font } = await session.ask("welcome");
    offerFiles(root, session, catalog, tell);
    document.fonts.add(await new FontFace("Nullcline Math", bytes(font)).load());
    restyle();
  };
  // A failure to connect is already on the page, as `session.lost`.
  start().catch((error) => session.lost || console.error(error));
  return { session, open, darken };
}

/**
 * One line for whatever is most pressing. A click puts a passing message away.
 * @param {HTMLElement} root
 * @param {Session} session
 */
function showAlerts(root, session) {
  const alert = find(root, "alert");
  let notice = { message: "", fault: false, state: session.state };
  const tell = (/** @type {string} */ message, fault = false) => {
    notice = { message, fault, state: session.state };
    session.announce();
  };
  alert.onclick = () => tell("");
  session.views.add(() => {
    const outdated = notice.state !== session.state && session.history.length > 0;
    const message = session.lost || session.problem || (outdated ? "" : notice.message);
    if (alert.textContent !== message) alert.textContent = message;
    alert.hidden = !message;
    alert.classList.toggle("news", message === notice.message && !notice.fault);
  });
  return tell;
}
