// The threads, globals and channels of a run that stands still.

import type { Channel, Items, Scene, Thread, Variable } from "../../generated/vm.js";
import { counted, make } from "../dom.js";

/** Values that differ from those `before` stand out. */
export function drawScene({ threads, omittedThreads, globals, channels }: Scene, before?: Scene): HTMLElement[] {
  const shared = [...variables(globals, before?.globals), ...channels.map(channel)];
  return [
    ...(shared.length > 0 ? [make("article", "shared", make("h2", "", "shared"), ...shared)] : []),
    ...threads.map((it) => thread(it, before?.threads.find(({ name }) => name === it.name))),
    ...(omittedThreads > 0 ? [make("p", "faint", `and ${counted(omittedThreads, "more thread")}`)] : []),
  ];
}

function thread(now: Thread, before?: Thread): HTMLElement {
  const lists = [
    ["in", now.calls, " ← "],
    ["stack", now.stack, ", "],
    ["mailbox", now.mailbox, ", "],
  ] as const;
  return make(
    "article",
    now.state,
    make("h2", "", now.name, " ", make("span", "activity", now.activity)),
    ...(now.line ? [make("code", "line", make("span", "faint", `${now.line} `), now.code)] : []),
    ...variables(now.variables, before?.variables),
    ...lists.filter(([, all]) => all.length > 0).map(([label, all, gap]) => list(label, items(all, gap))),
  );
}

function variables(all: Variable[], before: Variable[] = []): HTMLElement[] {
  const cells = all.map(({ name, value, contents }) => {
    const old = before.find((it) => it.name === name);
    const hasChanged = old && value !== undefined && (old.value !== value || old.contents !== contents);
    const shown = [value ?? "–", contents].filter(Boolean).join(" ");
    return make("code", hasChanged ? "changed" : "", make("span", "faint", `${name} `), shown);
  });
  return cells.length > 0 ? [make("div", "variables", ...cells)] : [];
}

function channel({ number, capacity, isClosed, values }: Channel): HTMLElement {
  const state = capacity === 0 ? "unbuffered" : `${values.length} of ${capacity}`;
  return list(`channel #${number} (${state}${isClosed ? ", closed" : ""})`, `[${items(values, ", ")}]`);
}

function list(label: string, text: string): HTMLElement {
  return make("div", "", make("span", "faint", `${label} `), make("code", "", text));
}

function items({ first, length }: Items, gap: string): string {
  return [...first, ...(length > first.length ? [`${length - first.length} more`] : [])].join(gap);
}
