// The module must make of the project's test programs what the commands make of them.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { test } from "node:test";
import { initSync, Job, type Limits, type Listener, openFile, type Report } from "../generated/vm.js";
import { menu, stated, withStatedInput } from "../tools/examples.mjs";
import type { Program } from "../src/program.js";
import { command, inFolder } from "./commands.js";

initSync({ module: readFileSync("dist/vm.wasm") });

class Ears implements Listener {
  written = Buffer.alloc(0);
  reported = "";
  output(bytes: Uint8Array) {
    this.written = Buffer.concat([this.written, bytes]);
  }
  report(report: Report) {
    this.reported += report.map(({ text }) => text).join("");
  }
  progress = () => undefined;
  rest(milliseconds: number) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  }
}

function programsIn(...folders: string[]): [string, Program][] {
  const paths = folders.flatMap((folder) => {
    return readdirSync(`../${folder}`, { recursive: true, encoding: "utf8" }).map((path) => `${folder}/${path}`);
  });
  const sources = paths.filter((path) => /\.(vm|pp|asm)$/.test(path)).sort();
  assert.ok(sources.length > 0);
  return sources.map((path) => [path, withStatedInput(basename(path), readFileSync(`../${path}`, "utf8"))]);
}

function limitsOf(flags: string): Limits {
  const value = (flag: string) => Number(new RegExp(`--${flag} ([\\d.]+)`).exec(flags)?.[1]);
  const limits = {
    memory: value("max-memory") * 2 ** 20,
    threads: value("max-threads"),
    fuel: value("fuel"),
    milliseconds: value("timeout") * 1000,
  };
  return Object.fromEntries(Object.entries(limits).filter(([, limit]) => limit > 0));
}

function prepare(program: Program, flags = "") {
  const ears = new Ears();
  const job = Job.prepare(program, ears);
  assert.ok(job, ears.reported);
  job.limit(limitsOf(flags));
  return { job, ears };
}

const words = (text: string) => text.split(" ").filter(Boolean);
const firstLine = (text: string) => text.split("\n")[0];

const inMenu = Object.values(menu("..")).flatMap((group) => group.map(({ title, program }) => [title, program] as const));

for (const [path, program] of [...programsIn("tests/programs", "tests/pp", "tests/vimes"), ...inMenu]) {
  const flags = stated(program.text, "flags").join(" ");
  const needsCommand = flags.includes("--port") || stated(program.text, "fifo").length > 0;
  test(`${path} assembles and runs alike`, { skip: needsCommand && "a browser has no files, and one scheduler" }, () => {
    const { job, ears } = prepare(program, flags);
    const status = job.run()?.status;
    inFolder(program, (folder) => {
      const bytecode = command(folder, "vmasm", [program.name, "-o", "-"]).bytes;
      assert.deepEqual(Buffer.from(job.bytecode() ?? []), bytecode);

      const options = [...(flags.includes("--workers") ? [] : ["--workers=1"]), ...words(flags), "--engine=switch"];
      const native = command(folder, "vmexec", [...options, program.name, "--", ...words(program.args)], program.input);
      const output = native.bytes.toString("latin1");
      assert.equal(status, native.status, ears.reported);
      // Both streams are in one there, and the report comes last.
      assert.equal(ears.written.toString("latin1"), output.slice(0, ears.written.length));
      const report = native.bytes.subarray(ears.written.length).toString();
      assert.equal(firstLine(ears.reported), firstLine(report));
    });
  });
}

for (const [path, program] of programsIn("tests/verify", "examples")) {
  for (const [claim, verdict = "", rest = ""] of program.text.matchAll(/^#\? (\w+)(.*)$/gm)) {
    test(`${path} ${claim}`, { skip: rest.includes("--max-states") && "the page has no such limit" }, () => {
      let { text } = program;
      for (const [, name = "", value = ""] of rest.matchAll(/-D (\w+)=(\w+)/g)) {
        text = text.replace(new RegExp(`^\\.const ${name} .*`, "m"), `.const ${name} ${value}`);
      }
      const { job } = prepare({ ...program, text, args: /^[\d ]*/.exec(rest)?.[0] ?? "" }, rest);
      const found = job.verify(rest.includes("--endless"));
      assert.equal(found?.verdict, verdict);
      if (!found.lanes) return;

      // Each step can be opened, and the run then fails.
      const stepper = job.step(found.lanes.replay);
      assert.ok(stepper);
      const positions = found.lanes.steps.map(({ moment }) => stepper.positionOf(moment));
      assert.equal(new Set(positions).size, new Set(found.lanes.replay.landmarks).size);
      assert.ok(stepper.seek(2 ** 31).ending?.status);
    });
  }
}

test("bytecode of every format opens as a program that prints the same", () => {
  const golden = "../crates/vm-exec/tests/golden";
  const files = readdirSync(golden, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".vmb"));
  assert.ok(files.length > 0);
  for (const path of files) {
    const source = openFile(basename(path), readFileSync(`${golden}/${path}`), new Ears());
    assert.ok(source, path);
    const { job, ears } = prepare({ ...source, args: "", input: "" });
    const status = job.run()?.status ?? 3;
    const native = command(golden, "vmexec", ["--workers=1", path]);
    assert.equal(status, native.status, path);
    assert.ok(native.bytes.toString().startsWith(ears.written.toString()), path);
  }
});
