// What a program prints, drawn no faster than the browser can lay it out.

import { counted, make } from "../dom.js";

/** While more may come, only so many characters are drawn. */
const GLIMPSE = 2000;

export class OutputView {
  readonly element = make("pre", "output");
  #text = "";
  #omitted = 0;
  #timer: number | undefined;
  #cost = 0;

  constructor(readonly scroller: HTMLElement) {}

  /** `text` is the end of all output so far, after `omitted` bytes. */
  update(text: string, omitted: number): void {
    [this.#text, this.#omitted] = [text, omitted];
    this.#timer ??= window.setTimeout(() => {
      this.#timer = undefined;
      this.#draw(this.#text.length > GLIMPSE ? "(earlier output)" : "", this.#text.slice(-GLIMPSE));
    }, 4 * this.#cost);
  }

  finish(): void {
    clearTimeout(this.#timer);
    if (this.#text) this.#draw(this.#omitted > 0 ? `(${counted(this.#omitted, "earlier byte")})` : "", this.#text);
    this.#text = "";
  }

  #draw(remark: string, text: string): void {
    const start = performance.now();
    const { scrollHeight, scrollTop, clientHeight } = this.scroller;
    this.element.replaceChildren(...(remark ? [make("div", "faint", remark)] : []), text);
    const newHeight = this.scroller.scrollHeight;
    if (scrollHeight - scrollTop - clientHeight < 40) this.scroller.scrollTop = newHeight;
    this.#cost = performance.now() - start;
  }
}
