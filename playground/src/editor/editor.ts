// The text of the program, and where its threads stand in it.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { indentUnit } from "@codemirror/language";
import { diagnosticCount, lintKeymap, openLintPanel } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Source, Thread } from "../../generated/vm.js";
import { fileName, format, language } from "./language.js";

const naming = new Compartment();
const setMarks = StateEffect.define<DecorationSet>();

const threadMarks = StateField.define({
  create: () => Decoration.none,
  update: (marks, { docChanged, effects }) =>
    effects.find((effect) => effect.is(setMarks))?.value ?? (docChanged ? Decoration.none : marks),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;

  constructor(parent: HTMLElement, onChange: () => void, onProblems: (count: number) => void) {
    this.#view = new EditorView({ parent });
    this.#extensions = [
      lineNumbers(),
      EditorView.lineWrapping,
      history(),
      search(),
      language,
      threadMarks,
      indentUnit.of("    "),
      keymap.of([indentWithTab, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Source text. Escape and then Tab leaves it." }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) onChange();
        onProblems(diagnosticCount(state));
      }),
    ];
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** With a history of its own, so that Undo never brings another program back. */
  load({ name, text }: Source): void {
    this.#view.setState(EditorState.create({ doc: text, extensions: [naming.of(fileName.of(name)), this.#extensions] }));
    this.#view.dispatch({ effects: EditorView.scrollIntoView(0) });
  }

  rename(name: string): void {
    this.#view.dispatch({ effects: naming.reconfigure(fileName.of(name)) });
  }

  format(): Promise<boolean> {
    return format(this.#view);
  }

  listProblems(): void {
    openLintPanel(this.#view);
  }

  mark(threads: Thread[]): void {
    const { doc } = this.#view.state;
    const placed = threads.flatMap(({ name, state, line }) =>
      line && line <= doc.lines ? [{ name, isCurrent: state === "next" || state === "failing", at: doc.line(line).from }] : [],
    );
    const marks = [...new Set(placed.map(({ at }) => at))].map((at) => {
      const here = placed.filter((thread) => thread.at === at);
      const names = here.length > 2 ? `${here.length} threads` : here.map(({ name }) => name).join(", ");
      const kind = here.some(({ isCurrent }) => isCurrent) ? "current-line" : "thread-line";
      return Decoration.line({ class: kind, attributes: { "data-threads": names } }).range(at);
    });
    this.#view.dispatch({ effects: setMarks.of(Decoration.set(marks, true)) });
    const next = placed.find(({ isCurrent }) => isCurrent);
    if (next) this.#reveal(next.at);
  }

  /** Scrolls the editor alone: on a narrow screen, the page has to stay at the stepper. */
  #reveal(offset: number): void {
    const { top, bottom } = this.#view.lineBlockAt(offset);
    const { scrollTop, clientHeight } = this.#view.scrollDOM;
    if (top < scrollTop || bottom > scrollTop + clientHeight - 20) this.#view.scrollDOM.scrollTop = top - clientHeight / 2;
  }
}
