// CodeMirror's questions, passed on to the language server's logic.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import { type Diagnostic, linter, lintGutter } from "@codemirror/lint";
import { type EditorState, type Extension, Facet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, hoverTooltip, keymap, showTooltip, ViewPlugin } from "@codemirror/view";
import type { EditorView, Tooltip, ViewUpdate } from "@codemirror/view";
import type { Remote } from "comlink";
import type { Explanation, Problem, Source } from "../../generated/vm.js";
import { make, prose } from "../dom.js";
import { Engine } from "../engine.js";
import type { Api } from "../worker/main.js";

/** It tells the language. */
export const fileName = Facet.define<string, string>({ combine: (names) => names[0] ?? "" });

let engine = new Engine();
let queue = Promise.resolve<unknown>(undefined);

/** Nothing, if the text has changed meanwhile. So questions never pile up behind a slow one. */
async function ask<T>(view: EditorView, question: (api: Remote<Api>, source: Source) => Promise<T>) {
  const { state } = view;
  const isCurrent = () => view.state.doc === state.doc;
  const answer = queue.then(async () => {
    const source = () => ({ name: state.facet(fileName), text: state.doc.toString() });
    try {
      return isCurrent() ? await engine.ask((api) => question(api, source())) : undefined;
    } catch (error) {
      reportError(error);
      engine.end();
      engine = new Engine();
      return undefined;
    }
  });
  queue = answer;
  const result = await answer;
  return isCurrent() ? result : undefined;
}

function isRenamed({ state, startState }: { state: EditorState; startState: EditorState }): boolean {
  return state.facet(fileName) !== startState.facet(fileName);
}

const colors = ViewPlugin.fromClass(
  class {
    marks = Decoration.none;

    constructor(readonly view: EditorView) {
      void this.refresh();
    }

    update(update: ViewUpdate) {
      this.marks = this.marks.map(update.changes);
      if (update.docChanged || update.viewportChanged || isRenamed(update)) void this.refresh();
    }

    async refresh() {
      const { view } = this;
      const words = await ask(view, (api, source) => {
        return Promise.all(view.visibleRanges.map(({ from, to }) => api.colors(source, from, to)));
      });
      if (!words) return;
      const marks = words.flat().map(({ extent, color }) => Decoration.mark({ class: color }).range(extent.from, extent.to));
      this.marks = Decoration.set(marks, true);
      view.dispatch({});
    }
  },
  { decorations: (plugin) => plugin.marks },
);

function diagnostic({ extent, isError, code, message, fixes }: Problem, { doc }: EditorState): Diagnostic {
  const actions = fixes.map(({ title, changes }) => ({
    name: title.replaceAll("`", ""),
    apply(view: EditorView) {
      // A fix counts in the text that it was made for. New ones are on their way.
      if (view.state.doc === doc) view.dispatch({ changes, userEvent: "fix" });
      view.focus();
    },
  }));
  const severity = isError ? "error" : "warning";
  return { ...extent, severity, message, source: code, actions, renderMessage: () => prose(message) };
}

async function problems(view: EditorView): Promise<Diagnostic[]> {
  const found = await ask(view, (api, source) => api.problems(source));
  return (found ?? []).map((problem) => diagnostic(problem, view.state));
}

function explain({ code, prose: words }: Explanation): HTMLElement {
  return make("div", "explanation", make("pre", "", code), prose(words));
}

async function meaning(view: EditorView, offset: number): Promise<Tooltip | null> {
  const found = await ask(view, (api, source) => api.hover(source, offset));
  if (!found) return null;
  return { pos: found.extent.from, end: found.extent.to, create: () => ({ dom: explain(found.explanation) }) };
}

const setMeaning = StateEffect.define<Tooltip | null>();

const meaningAtCursor = StateField.define<Tooltip | null>({
  create: () => null,
  update: (shown, { docChanged, selection, effects }) =>
    effects.find((effect) => effect.is(setMeaning))?.value ?? (docChanged || selection ? null : shown),
  provide: (field) => showTooltip.from(field),
});

function explainCursor(view: EditorView): boolean {
  void meaning(view, view.state.selection.main.head).then((found) => view.dispatch({ effects: setMeaning.of(found) }));
  return true;
}

const completions: CompletionSource = async (context) => {
  if (!context.view || !(context.explicit || context.matchBefore(/[\w:.-]{2}/))) return null;
  const found = await ask(context.view, (api, source) => api.completions(source, context.pos));
  if (!found) return null;
  return { ...found.extent, options: found.words.map(([label, about]) => ({ label, info: () => explain(about) })) };
};

/** Tells whether the text could be formatted. */
export async function format(view: EditorView): Promise<boolean> {
  const changes = await ask(view, (api, source) => api.format(source));
  if (changes) view.dispatch({ changes, userEvent: "format" });
  return changes !== undefined;
}

export const language: Extension = [
  colors,
  linter(problems, { delay: 200, needsRefresh: isRenamed }),
  lintGutter(),
  hoverTooltip(meaning),
  meaningAtCursor,
  keymap.of([{ key: "F1", run: explainCursor }]),
  // With nothing selected at first, Enter ends the line.
  autocompletion({ override: [completions], selectOnOpen: false, icons: false }),
];
