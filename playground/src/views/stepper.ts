// The controls that move through a run, above what there is to see of it.

import type { Stop } from "../../generated/vm.js";
import { button, make, reportElement } from "../dom.js";
import { drawScene } from "./scene.js";

export interface Run {
  seek(position: number): Promise<Stop | undefined>;
  /** Hears of each stop that is shown. */
  arrive(stop: Stop): void;
}

export class StepperView {
  readonly #slider = Object.assign(make("input"), { type: "range", ariaLabel: "Position in the run" });
  readonly #details = make("div");
  readonly element: HTMLElement;
  #stop: Stop;
  #wanted: number;
  #isMoving = false;

  constructor(
    readonly run: Run,
    first: Stop,
  ) {
    this.#stop = first;
    this.#wanted = first.position;
    this.#slider.oninput = () => void this.#go(this.#slider.valueAsNumber);
    const controls = make(
      "div",
      "row controls",
      button("|‹", "To the start", () => void this.#go(0)),
      button("‹ Back", "Back", () => void this.#go(this.#wanted - 1)),
      button("Forward ›", "Forward", () => void this.#go(this.#wanted + 1)),
      // Beyond the last stop is more of a run that goes on.
      button("›|", "To the end", () => void this.#go(Infinity)),
      this.#slider,
    );
    this.element = make("div", "stepper", controls, this.#details);
    this.#show(first);
  }

  focus(): void {
    this.#slider.focus();
  }

  /** Only the latest wish counts, so that dragging never falls behind. */
  async #go(position: number): Promise<void> {
    this.#wanted = Math.max(0, Math.min(position, this.#stop.last + Number(this.#stop.goesOn)));
    if (this.#isMoving) return;
    this.#isMoving = true;
    while (this.#wanted !== this.#stop.position) {
      const stop = await this.run.seek(this.#wanted);
      if (!stop) return;
      this.#wanted = Math.min(this.#wanted, stop.last);
      this.#show(stop, this.#stop);
    }
    this.#isMoving = false;
  }

  #show(stop: Stop, before?: Stop): void {
    this.#stop = stop;
    this.#slider.max = String(stop.last);
    this.#slider.valueAsNumber = this.#wanted;
    this.#details.replaceChildren(
      make("div", "scene", ...drawScene(stop.scene, before?.scene)),
      make("pre", "output", stop.output),
      reportElement(stop.ending?.report ?? []),
    );
    this.run.arrive(stop);
  }
}
