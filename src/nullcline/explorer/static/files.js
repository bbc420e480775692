/**
 * The catalog, and opening and saving files.
 * @import {Session} from "./session.js"
 */
import { bytes, Refusal } from "./channel.js";
import { find, make } from "./dom.js";
import { fresh } from "./link.js";

const MOST_BYTES = 8e6;

/**
 * @param {HTMLElement} root
 * @param {Session} session
 * @param {{title: string, text: string}[]} catalog
 * @param {(message: string, fault?: boolean) => void} tell
 */
export function offerFiles(root, session, catalog, tell) {
  const list = find(root, "catalog", HTMLSelectElement);
  list.append(new Option("Catalog"), ...catalog.map(({ title }) => new Option(title)));
  list.options[0].hidden = true;
  list.onchange = () => session.change(fresh(catalog[list.selectedIndex - 1].text));
  list.onblur = () => {
    list.selectedIndex = 0;
  };

  /** @param {unknown} error @param {string} name */
  const report = (error, name) => {
    if (!(error instanceof Refusal)) return tell("");
    const { place } = error.fault;
    tell((place ? `${name}, line ${place.line}: ` : "") + error.message, true);
  };
  /** @param {File | undefined} file */
  const open = async (file) => {
    if (!file) return;
    if (file.size > MOST_BYTES) return tell(`${file.name} is past the limit of 8 MB.`, true);
    try {
      const opened = await session.ask("open", { name: file.name, content: await encoded(file) });
      session.change(fresh(opened.text));
      tell(opened.notes.join(" "));
    } catch (error) {
      report(error, file.name);
    }
  };
  const picker = find(root, "file", HTMLInputElement);
  find(root, "open").onclick = () => picker.click();
  picker.onchange = async () => {
    await open(picker.files?.[0]);
    picker.value = "";
  };
  root.ondragover = root.ondrop = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    open(event.dataTransfer.files[0]);
  };

  const menu = find(root, "save", HTMLDetailsElement);
  root.addEventListener("pointerdown", (event) => {
    menu.open &&= event.composedPath().includes(menu);
  });
  menu.onkeydown = (event) => {
    menu.open &&= event.key !== "Escape";
  };
  for (const button of menu.querySelectorAll("button")) {
    button.onclick = async () => {
      menu.open = false;
      const stem = session.model?.title
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu)
        ?.join("-");
      const name = `${stem?.slice(0, 60) ?? "model"}.${button.value}`;
      tell(`Making ${name}…`);
      try {
        const file = await session.ask("download", { ...session.fields(), suffix: button.value });
        if (!file) return;
        const href = URL.createObjectURL(new Blob([bytes(file.content)]));
        make("a", { href, download: name }).click();
        setTimeout(() => URL.revokeObjectURL(href), 60_000);
        tell("");
      } catch (error) {
        report(error, name);
      }
    };
  }
}

/** @param {File} file @returns {Promise<string>} */
function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () =>
      reject(new Refusal({ problem: `${file.name} cannot be read.`, hint: "" }));
    reader.readAsDataURL(file);
  });
}
