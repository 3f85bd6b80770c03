// A failing run: a lane for each thread, a row for each step, and arrows between steps.

import type { Arrow, Lanes, Step } from "../../generated/vm.js";
import { counted, make } from "../dom.js";

/** In pixels. The rows are of one height, so arrows need no measuring. */
const ROW = 46;
const NARROWEST_LANE = 150;
const DOT = 12;
/** A step may reach into the next lane, and in the last one into this. */
const MARGIN = 56;

const VERBS = { spawn: "started by", message: "sent by", wake: "woken by" };

export function drawLanes(lanes: Lanes, open: (step: Step, row: HTMLElement) => void): HTMLElement {
  const { threads, steps, arrows, omitted, isShortest } = lanes;
  const rows = steps.map((step, index) => {
    const code = make("code", "", make("span", "faint", `${step.place} `), step.code);
    const effect = make("span", step.isBad ? "bad" : "note", step.repeats ? `↻ ${step.effect}` : step.effect);
    const row = make("button", step.repeats ? "step repeats" : "step", code, effect);
    const causes = arrows.filter(({ to }) => to === index).map(({ from, kind }) => `${VERBS[kind]} step ${from + 1}`);
    const what = [threads[step.lane], `at ${step.place}`, step.code, step.effect, ...causes];
    row.ariaLabel = row.title = `Step ${index + 1}: ${what.filter(Boolean).join(", ")}`;
    row.style.gridArea = `${index + 1} / ${step.lane + 1} / auto / span 2`;
    row.tabIndex = index === 0 ? 0 : -1;
    row.onclick = () => open(step, row);
    row.onkeydown = (event) => {
      const target = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: steps.length - 1 }[event.key];
      if (target === undefined) return;
      event.preventDefault();
      rows[target]?.focus();
    };
    return row;
  });

  const picture = svg("svg", { "aria-hidden": "true" });
  const lifelines = threads.map((_, lane) => {
    const line = make("div", "lifeline");
    line.style.gridArea = `1 / ${lane + 1} / span ${steps.length}`;
    return line;
  });
  const grid = make("div", "steps", ...lifelines, picture, ...rows);
  const chart = make("div", "lanes", make("div", "names", ...threads.map((name) => make("b", "", name))), grid);
  chart.style.cssText = `--lanes: ${threads.length}; --row: ${ROW}px; --narrowest: ${NARROWEST_LANE}px; --margin: ${MARGIN}px`;
  new ResizeObserver(() => {
    const width = (grid.clientWidth - MARGIN) / threads.length;
    picture.replaceChildren(
      ...arrows.flatMap((it) => arrow(it, steps, width)),
      ...steps.map((it, row) => dot(it, row, width)),
    );
  }).observe(grid);

  const kinds = Object.keys(VERBS).filter((kind) => arrows.some((it) => it.kind === kind));
  const remarks = [
    `${isShortest ? "A shortest run" : "A run"} that fails${omitted > 0 ? `, after its first ${counted(omitted, "step")}` : ""}.`,
    steps.some(({ repeats }) => repeats) ? "The steps with ↻ repeat for ever." : "",
    "Click a step to open it in the stepper.",
  ];
  const legend = make("p", "legend", remarks.join(" "), ...kinds.map((kind) => make("span", kind, `→ ${kind}`)));
  return make("div", "", legend, chart);
}

function centre({ lane }: Step, row: number, width: number) {
  return { x: lane * width + DOT, y: row * ROW + DOT + 2 };
}

function dot(step: Step, row: number, width: number): SVGElement {
  const { x, y } = centre(step, row, width);
  return svg("circle", { class: step.isBad ? "bad" : "", cx: x, cy: y, r: 4 });
}

/** It runs beside the cause's lifeline, and crosses just above the effect's row, where no text is. */
function arrow({ from, to, kind }: Arrow, steps: Step[], width: number): SVGElement[] {
  const [cause, effect] = [steps[from], steps[to]];
  if (!cause || !effect) return [];
  const [start, end] = [centre(cause, from, width), centre(effect, to, width)];
  const [side, crossing, tip] = [start.x - 7, end.y - DOT - 4, end.y - 5];
  const line = `M${start.x} ${start.y} H${side} V${crossing} H${end.x} V${tip}`;
  return [
    svg("path", { class: `arrow ${kind}`, d: line }),
    svg("path", { class: `head ${kind}`, d: `M${end.x} ${tip + 1} l-4.5 -8 h9 z` }),
  ];
}

function svg(tag: string, attributes: Record<string, string | number>): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  return element;
}
