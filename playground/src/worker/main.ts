// A web worker around the module. It serves either the editor, or one job.

import { expose } from "comlink";
import init, { Analysis, Job, openFile } from "../../generated/vm.js";
import type { Replay, Request, Source, Stepper } from "../../generated/vm.js";
import { Herald } from "./listener.js";

const herald = new Herald();
let stepper: Stepper | undefined;
let latest: (Source & { analysis: Analysis }) | undefined;

function analyse(source: Source): Analysis {
  if (latest?.text !== source.text || latest.name !== source.name) {
    latest?.analysis.free();
    latest = { ...source, analysis: new Analysis(source) };
  }
  return latest.analysis;
}

const api = {
  async start(module: WebAssembly.Module) {
    await init({ module_or_path: module });
  },

  colors: (source: Source, from: number, to: number) => analyse(source).colors(from, to),
  problems: (source: Source) => analyse(source).problems(),
  hover: (source: Source, offset: number) => analyse(source).hover(offset),
  completions: (source: Source, offset: number) => analyse(source).completions(offset),
  format: (source: Source) => analyse(source).format(),

  open: (name: string, contents: Uint8Array) => openFile(name, contents, herald),
  bytecode: (request: Request) => Job.prepare(request, herald)?.bytecode(),
  verify: (request: Request, isEndless: boolean) => Job.prepare(request, herald)?.verify(isEndless),

  run(request: Request) {
    const ended = Job.prepare(request, herald)?.run();
    herald.flush();
    return ended;
  },

  /** Starts at this `moment` of the run. */
  step(request: Request, replay: Replay | undefined, moment: number) {
    stepper = Job.prepare(request, herald)?.step(replay);
    return stepper?.seek(stepper.positionOf(moment));
  },

  seek: (position: number) => stepper?.seek(position),
};

export type Api = typeof api;

expose(api);
