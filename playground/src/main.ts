// The page: what each control does.

import { counted, find, make, messageOf, reportElement } from "./dom.js";
import { Editor } from "./editor/editor.js";
import { askOnce } from "./engine.js";
import { Jobs } from "./jobs.js";
import { fromFragment, PREFIX, toFragment } from "./link.js";
import { MOST_BYTES, type Program } from "./program.js";
import { Shelf } from "./shelf.js";
import type { News } from "./worker/listener.js";

/** Chromium opens no longer address. */
const LONGEST_LINK = 2_000_000;

const name = find("name", HTMLInputElement);
const args = find("args", HTMLInputElement);
const input = find("input", HTMLTextAreaElement);
const file = find("file", HTMLInputElement);
const notice = find("notice", HTMLElement);
const discard = find("discard", HTMLButtonElement);
const problems = find("problems", HTMLButtonElement);
const endless = find("endless", HTMLInputElement);

const shelf = new Shelf(find("menu", HTMLSelectElement));
const editor = new Editor(find("editor", HTMLElement), noteChange, (count) => {
  problems.textContent = count > 0 ? counted(count, "problem") : "No problems";
  problems.classList.toggle("bad", count > 0);
});
const jobs = new Jobs(editor);

function current(): Program {
  return { name: name.value || "main.vm", text: editor.text, args: args.value, input: input.value };
}

function load(program: Program): void {
  [name.value, args.value, input.value] = [program.name, program.args, program.input];
  editor.load(program);
  jobs.reset(shelf.isFirst);
  endless.checked = false;
  showShelving();
}

function adopt(program: Program): void {
  shelf.add(program);
  load(program);
}

function noteChange(): void {
  shelf.update(current());
  jobs.markOutdated();
  showShelving();
}

function showShelving(): void {
  discard.hidden = !shelf.isOwn;
  find("unkept", HTMLElement).hidden = shelf.isKept;
  notice.replaceChildren();
}

function showReport(news: News): void {
  if (news.kind === "report") notice.replaceChildren(reportElement(news.report));
}

async function openFile(): Promise<void> {
  const [chosen] = file.files ?? [];
  file.value = "";
  if (!chosen) return;
  const tooLarge = new Error(`${chosen.name} is too large for the playground, which takes ${MOST_BYTES >> 20} MiB of text.`);
  if (chosen.size > MOST_BYTES) throw tooLarge;
  const contents = new Uint8Array(await chosen.arrayBuffer());
  const source = await askOnce((api) => api.open(chosen.name, contents), showReport);
  if (source && source.text.length > MOST_BYTES) throw tooLarge;
  if (source) adopt({ ...source, args: "", input: "" });
}

async function download(): Promise<void> {
  const program = { ...current(), args: "" };
  const bytes = await askOnce((api) => api.bytecode(program), showReport);
  if (!bytes) return;
  const href = URL.createObjectURL(new Blob([bytes.slice()]));
  Object.assign(make("a"), { href, download: `${program.name.replace(/\.\w+$/, "")}.vmb` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function share(): Promise<void> {
  const fragment = await toFragment(current());
  if (fragment.length > LONGEST_LINK || !(await fromFragment(fragment))) {
    throw new Error("This program is too large for a link.");
  }
  const value = new URL(fragment, location.href).href;
  const link = Object.assign(make("input"), { value, readOnly: true, ariaLabel: "Link" });
  const label = make("label", "", "This link holds the program:", link);
  notice.replaceChildren(label);
  link.select();
  try {
    await navigator.clipboard.writeText(value);
    label.append("Copied.");
  } catch {
    // It is selected, for the user to copy.
  }
}

/** The program is shown, and no more. */
async function followLink(): Promise<void> {
  if (!location.hash.startsWith(PREFIX)) return;
  const program = await fromFragment(location.hash);
  if (!program) throw new Error("The link holds no program. Perhaps it was cut off.");
  adopt(program);
  // A reload is to show the user's changes, and not the link again.
  history.replaceState(null, "", location.pathname + location.search);
}

const actions = {
  run: () => jobs.run(current()),
  step: () => jobs.step(current()),
  verify: () => jobs.verify(current(), endless.checked),
  stop: () => jobs.stop(),
  problems: () => editor.listProblems(),
  open: () => file.click(),
  download,
  share,
  async format() {
    if (!(await editor.format())) throw new Error("Only .vm source without syntax errors can be formatted.");
  },
  discard() {
    if (confirm(`Delete your ${current().name} from this browser?`)) load(shelf.discard());
  },
};

async function attempt(action: () => unknown): Promise<void> {
  try {
    notice.replaceChildren();
    await action();
  } catch (error) {
    notice.replaceChildren(messageOf(error));
  }
}

function shortcut({ key, code, ctrlKey, metaKey, shiftKey, altKey }: KeyboardEvent) {
  if (key === "Enter" && (ctrlKey || metaKey)) return shiftKey ? "verify" : "run";
  if (key === "." && (ctrlKey || metaKey)) return "stop";
  return code === "KeyF" && shiftKey && altKey ? "format" : undefined;
}

for (const [id, action] of Object.entries(actions)) {
  find(id, HTMLButtonElement).onclick = () => attempt(action);
}
// Before the editor, which has its own use for these keys.
addEventListener(
  "keydown",
  (event) => {
    const id = shortcut(event);
    if (!id) return;
    event.preventDefault();
    event.stopPropagation();
    find(id, HTMLButtonElement).click();
  },
  { capture: true },
);
name.oninput = () => {
  editor.rename(current().name);
  noteChange();
};
args.oninput = input.oninput = noteChange;
file.onchange = () => attempt(openFile);
shelf.menu.onchange = () => load(shelf.choose(shelf.menu.value));
onhashchange = () => attempt(followLink);

load(shelf.choose());
await attempt(followLink);
