// The menu of programs: the examples, and the user's own, which the browser keeps.
//
// An example that is edited becomes one of the user's own, so nothing ever replaces their work.

import examples from "../generated/menu.json";
import { make } from "./dom.js";
import { parseProgram, type Program } from "./program.js";

const FIRST = "bank.vm";
const OWN = "vm-playground/program/";
const CHOSEN = "vm-playground/chosen";

/** By key. It also has those that the browser has refused to keep. */
const own = new Map<string, Program>();
const unkept = new Set<string>();
const builtIn = new Map(Object.values(examples).flatMap((group) => group.map((it) => [it.title, it.program])));

/** A browser may forbid storage, or have no room. */
function withStorage<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export class Shelf {
  /** A title, or the key of one of the user's own. A tab remembers its own choice. */
  #chosen = withStorage(() => sessionStorage.getItem(CHOSEN) ?? localStorage.getItem(CHOSEN)) ?? FIRST;

  constructor(readonly menu: HTMLSelectElement) {
    for (const key of withStorage(() => Object.keys(localStorage)) ?? []) {
      const program = key.startsWith(OWN) && parseProgram(localStorage.getItem(key) ?? "");
      if (program) own.set(key, program);
    }
    addEventListener("beforeunload", (event) => {
      if (unkept.size > 0) event.preventDefault();
    });
    addEventListener("storage", ({ key, newValue }) => {
      // Another tab has changed it. What this one has open goes on as a copy.
      if (!key?.startsWith(OWN)) return;
      const [before, after] = [own.get(key), parseProgram(newValue ?? "")];
      if (after) own.set(key, after);
      else own.delete(key);
      if (key === this.#chosen && before) this.add(before);
      this.#draw();
    });
  }

  get isOwn(): boolean {
    return own.has(this.#chosen);
  }

  /** Whether the chosen program will survive a reload. */
  get isKept(): boolean {
    return !unkept.has(this.#chosen);
  }

  get isFirst(): boolean {
    return this.#chosen === FIRST;
  }

  choose(key = this.#chosen): Program {
    const program = own.get(key) ?? builtIn.get(key);
    if (!program) return this.choose(FIRST);
    this.#chosen = key;
    withStorage(() => [sessionStorage, localStorage].map((storage) => (storage[CHOSEN] = key)));
    this.#draw();
    return program;
  }

  /** Makes `program` the chosen one. */
  add(program: Program): void {
    const twin = [...own].find(([, other]) => JSON.stringify(other) === JSON.stringify(program));
    this.#keep(twin?.[0] ?? `${OWN}${Date.now()}-${Math.random()}`, program);
  }

  update(program: Program): void {
    if (this.isOwn) this.#keep(this.#chosen, program);
    else this.add(program);
  }

  discard(): Program {
    own.delete(this.#chosen);
    unkept.delete(this.#chosen);
    withStorage(() => localStorage.removeItem(this.#chosen));
    return this.choose(FIRST);
  }

  #keep(key: string, program: Program): void {
    own.set(key, program);
    this.choose(key);
    if (withStorage(() => (localStorage[key] = JSON.stringify(program)))) unkept.delete(key);
    else unkept.add(key);
  }

  #draw(): void {
    const group = (label: string, options: HTMLOptionElement[]) => Object.assign(make("optgroup", "", ...options), { label });
    const yours = [...own].sort().map(([key, { name }], index) => new Option(`${name} (yours, ${index + 1})`, key));
    this.menu.replaceChildren(
      ...(yours.length > 0 ? [group("Your programs", yours)] : []),
      ...Object.entries(examples).map(([label, all]) => group(label, all.map(({ title }) => new Option(title)))),
    );
    this.menu.value = this.#chosen;
  }
}
