/** The explorer as a page of its own, which talks to the server and keeps its state in the address. */
import { mount } from "./explorer.js";

const HEARTBEAT_MS = 3000;
const LOST =
  "The server has stopped. Your work is in this page's address: run nullcline explore again, " +
  "with that address in quotes after it.";
const REFUSED =
  "This page lacks the server's token. Open the address that nullcline explore printed.";

// The token leaves the address at once, so that neither a projector nor a shared link shows it.
const given = new URLSearchParams(location.search).get("token");
let token = given;
try {
  if (given) localStorage.setItem("token", given);
  token = null;
  history.replaceState(null, "", `/${location.hash}`);
} catch {
  // Without storage, the address has to keep it.
}

/** @type {import("./types.js").Transport} */
async function transport(question, fields) {
  const headers = { Authorization: `Bearer ${token ?? localStorage.getItem("token")}` };
  const request = { method: "POST", headers, body: JSON.stringify(fields) };
  const response = await fetch(`/ask/${question}`, request).catch(() => null);
  const text = await response?.text().catch(() => null);
  if (!response || typeof text !== "string") throw new Error(LOST);
  if (response.status === 403) throw new Error(REFUSED);
  return response.ok ? text : JSON.stringify({ error: { problem: text, hint: "" } });
}

const dark = matchMedia("(prefers-color-scheme: dark)");
export const { session, open, darken } = mount({
  parent: document.body,
  layout: await (await fetch("/layout.html")).text(),
  transport,
  link: location.hash.slice(1),
  keep: (link) => history.replaceState(null, "", `#${link}`),
  dark: dark.matches,
  embedded: false,
});
session.views.add(() => {
  const title = [session.model?.title, "nullcline"].filter(Boolean).join(" · ");
  if (document.title !== title) document.title = title;
});
dark.onchange = () => darken(dark.matches);
addEventListener("hashchange", () => open(location.hash.slice(1)));
setInterval(async () => {
  const before = session.lost;
  await session.ask("drop", { questions: [] }).catch(() => {});
  if (before && !session.lost) location.reload();
  if (before !== session.lost) session.announce();
}, HEARTBEAT_MS);
