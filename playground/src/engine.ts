// The toolchain, in web workers. To end one is the only way to stop it, and always works.

import { wrap, type Remote } from "comlink";
import type { News } from "./worker/listener.js";
import type { Api } from "./worker/main.js";

async function load(file: string): Promise<ArrayBuffer> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`${file} cannot be loaded (${response.status})`);
  return response.arrayBuffer();
}

// Not `compileStreaming`, which depends on the type that the server gives the file.
const module = load("vm.wasm").then((bytes) => WebAssembly.compile(bytes));

// Fetched once, so that starting a worker needs no network.
const script = load("worker.js").then((bytes) => URL.createObjectURL(new Blob([bytes], { type: "text/javascript" })));

export class Engine {
  #isEnded = false;
  readonly #worker = script.then((url) => new Worker(url, { type: "module" }));
  readonly #api: Promise<{ api: Remote<Api> }>;

  constructor(hear: (news: News) => void = () => undefined) {
    this.#api = Promise.all([this.#worker, module]).then(async ([worker, module]) => {
      worker.addEventListener("message", ({ data }: MessageEvent<{ news?: News }>) => {
        if (data.news && !this.#isEnded) hear(data.news);
      });
      const api = wrap<Api>(worker);
      await api.start(module);
      return { api };
    });
  }

  /** Once the engine is ended, no answer comes. */
  async ask<T>(question: (api: Remote<Api>) => Promise<T>): Promise<T> {
    const answer = await question((await this.#api).api);
    return this.#isEnded ? new Promise(() => undefined) : answer;
  }

  end(): void {
    this.#isEnded = true;
    void this.#worker.then((worker) => worker.terminate());
  }
}

/** Asks an engine of its own. */
export async function askOnce<T>(question: (api: Remote<Api>) => Promise<T>, hear: (news: News) => void): Promise<T> {
  const engine = new Engine(hear);
  try {
    return await engine.ask(question);
  } finally {
    engine.end();
  }
}
