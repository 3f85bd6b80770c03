// Finding and making elements. A string among the children is only ever text.

import type { Report } from "../generated/vm.js";

export function find<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`the page has no #${id}`);
  }
  return found;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export function button(text: string, label: string, onclick: () => void): HTMLButtonElement {
  return Object.assign(make("button", "", text), { title: label, ariaLabel: label, onclick });
}

export function reportElement(report: Report): HTMLElement {
  const element = make("pre", "report");
  for (const { text, tone } of report) {
    element.append(make("span", tone, text));
  }
  return element;
}

/** Text in which backquotes mark code. */
export function prose(text: string): HTMLElement {
  return make("div", "prose", ...text.split("`").map((part, index) => (index % 2 ? make("code", "", part) : part)));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
