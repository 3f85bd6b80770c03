// Tells the page what a job does, but never so much or so often that the page falls behind.

import type { Listener, Report } from "../../generated/vm.js";

export type News =
  /** The end of all output so far, and how many bytes came before that. */
  | { kind: "output"; text: string; omitted: number }
  | { kind: "progress"; words: string }
  | { kind: "report"; report: Report };

const INTERVAL_MS = 80;
const SHOWN_BYTES = 32 << 10;

// `SharedArrayBuffer` itself needs headers that a plain web server does not send.
const bell = new Int32Array(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer);

export class Herald implements Listener {
  readonly #tail = new Uint8Array(2 * SHOWN_BYTES);
  #held = 0;
  #written = 0;
  #told = 0;
  #due = 0;

  output(bytes: Uint8Array): void {
    const last = bytes.subarray(-SHOWN_BYTES);
    if (this.#held + last.length > this.#tail.length) {
      this.#tail.copyWithin(0, this.#held - SHOWN_BYTES, this.#held);
      this.#held = SHOWN_BYTES;
    }
    this.#tail.set(last, this.#held);
    this.#held += last.length;
    this.#written += bytes.length;
    this.rest(0);
  }

  report(report: Report): void {
    tell({ kind: "report", report });
  }

  progress(words: string): void {
    if (this.#isDue(0)) tell({ kind: "progress", words });
  }

  rest(milliseconds: number): void {
    if (this.#told < this.#written && this.#isDue(milliseconds)) this.flush();
    if (milliseconds > 0) Atomics.wait(bell, 0, 0, milliseconds);
  }

  flush(): void {
    const shown = this.#tail.subarray(0, this.#held).subarray(-SHOWN_BYTES);
    this.#told = this.#written;
    tell({ kind: "output", text: new TextDecoder().decode(shown), omitted: this.#written - shown.length });
  }

  /** Whether it is time for news, or will be before the next chance. */
  #isDue(untilNextChance: number): boolean {
    const now = performance.now();
    if (now + untilNextChance < this.#due) return false;
    this.#due = now + INTERVAL_MS;
    return true;
  }
}

function tell(news: News): void {
  postMessage({ news });
}
