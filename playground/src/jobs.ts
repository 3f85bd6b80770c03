// Run, Step and Verify: one at a time, each in a new engine, with its result beside the editor.

import type { Remote } from "comlink";
import type { Replay, Stop } from "../generated/vm.js";
import { find, messageOf, reportElement } from "./dom.js";
import type { Editor } from "./editor/editor.js";
import { Engine } from "./engine.js";
import type { Program } from "./program.js";
import { drawLanes } from "./views/lanes.js";
import { OutputView } from "./views/output.js";
import { StepperView } from "./views/stepper.js";
import type { News } from "./worker/listener.js";
import type { Api } from "./worker/main.js";

const result = find("result", HTMLElement);
const status = find("status", HTMLElement);
const outdated = find("outdated", HTMLElement);
const view = find("view", HTMLElement);
const stopButton = find("stop", HTMLButtonElement);
const back = find("back", HTMLButtonElement);

/** A step of a failing run. */
interface Visit {
  replay: Replay;
  moment: number;
}

export class Jobs {
  #engine: Engine | undefined;
  #output = new OutputView(view);
  #progress = "";

  constructor(readonly editor: Editor) {}

  /** For a program that has not been tried yet. */
  reset(isFirst: boolean): void {
    this.#show(find("welcome", HTMLTemplateElement).content.cloneNode(true));
    find("hint", HTMLElement).hidden = !isFirst;
    outdated.hidden = true;
    say("");
  }

  markOutdated(): void {
    outdated.hidden = status.textContent === "";
    view.querySelector("#hint")?.remove();
  }

  stop(): void {
    if (stopButton.disabled) return;
    this.#end();
    view.querySelector(".controls")?.remove();
    say(`Stopped${this.#progress && `, with no failure in ${this.#progress}`}`, "warning");
  }

  async run(program: Program): Promise<void> {
    outdated.hidden = true;
    this.#begin("Running…");
    const ended = await this.#ask((api) => api.run(program));
    this.#end();
    if (ended?.status) view.lastElementChild?.scrollIntoView({ block: "nearest" });
    if (ended) say(`Ended with status ${ended.status} (${ended.summary})`, ended.status === 0 ? "good" : "bad");
  }

  async verify(program: Program, isEndless: boolean): Promise<void> {
    outdated.hidden = true;
    this.#begin("Verifying…");
    const found = await this.#ask((api) => api.verify(program, isEndless));
    this.#end();
    if (!found) return;
    const { verdict, summary, lanes } = found;
    if (!lanes) {
      say(verdict === "safe" ? "Safe" : "Incomplete", verdict === "safe" ? "good" : "warning");
      return;
    }
    const reports = [...view.children];
    const headline = reports.at(-1)?.textContent.split("\n")[0] ?? verdict;
    const chart = drawLanes(lanes, ({ moment }, origin) => {
      void this.step(program, { replay: lanes.replay, moment });
      back.hidden = false;
      back.onclick = () => {
        showLanes();
        origin.focus();
      };
    });
    const showLanes = () => {
      this.#show(chart, ...reports);
      say(`${headline} (found among ${summary})`, "bad");
    };
    showLanes();
  }

  async step(program: Program, visit?: Visit): Promise<void> {
    if (!visit) outdated.hidden = true;
    this.#begin("Running…");
    const first = await this.#ask((api) => api.step(program, visit?.replay, visit?.moment ?? 0));
    if (!first) return;
    const seek = (position: number) => this.#ask((api) => api.seek(position));
    const arrive = (stop: Stop) => {
      say(describe(stop), stop.ending?.status ? "bad" : "");
      if (outdated.hidden) this.editor.mark(stop.scene.threads);
    };
    const stepper = new StepperView({ seek, arrive }, first);
    view.replaceChildren(stepper.element);
    stepper.focus();
  }

  #show(...content: Node[]): void {
    this.#end();
    this.editor.mark([]);
    view.replaceChildren(...content);
    view.scrollTop = 0;
    back.hidden = true;
  }

  #begin(words: string): void {
    const output = new OutputView(view);
    this.#show(output.element);
    this.#output = output;
    this.#progress = "";
    this.#engine = new Engine((news) => this.#hear(news));
    say(words);
    result.scrollIntoView({ block: "nearest" });
  }

  #end(): void {
    this.#engine?.end();
    this.#engine = undefined;
    this.#output.finish();
    stopButton.disabled = true;
  }

  /** If nothing comes of it, the user has been told why. */
  async #ask<T>(question: (api: Remote<Api>) => Promise<T | undefined>): Promise<T | undefined> {
    stopButton.disabled = false;
    try {
      const answer = await this.#engine?.ask(question);
      if (answer === undefined) say("The program cannot start", "bad");
      return answer;
    } catch (error) {
      say(`The machine has given up, perhaps for lack of memory: ${messageOf(error)}`, "bad");
      return undefined;
    } finally {
      stopButton.disabled = true;
    }
  }

  #hear(news: News): void {
    if (news.kind === "report") {
      view.append(reportElement(news.report));
    } else if (news.kind === "progress") {
      this.#progress = news.words;
      say(`Verifying: ${news.words}`);
      // A screen reader would fall behind.
      status.ariaBusy = "true";
    } else {
      this.#output.update(news.text, news.omitted);
    }
  }
}

function say(words: string, tone = ""): void {
  status.textContent = words;
  status.className = tone;
  status.ariaBusy = "false";
}

function describe({ position, last, goesOn, ending }: Stop): string {
  const where = `Step ${position.toLocaleString("en")} of ${last.toLocaleString("en")}${goesOn ? " so far" : ""}`;
  return ending ? `${where}: ended with status ${ending.status}` : where;
}
