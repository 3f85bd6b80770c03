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

function runsAlike(program: Program, flags = "") {
  const { job, ears } = prepare(program, flags);
  const warnings = Buffer.from(ears.reported);
  ears.reported = "";
  const status = job.run()?.status;
  inFolder(program, (folder) => {
    const bytecode = command(folder, "vmasm", [program.name, "-o", "-"]).bytes;
    assert.deepEqual(Buffer.concat([warnings, job.bytecode() ?? Buffer.of()]), bytecode);

    const usual = ["--workers 1", "--max-memory 256M"].filter((flag) => !flags.includes(words(flag)[0] ?? ""));
    const options = [...words([flags, ...usual].join(" ")), program.name, "--", ...words(program.args)];
    const native = command(folder, "vmexec", options, program.input);
    const output = Buffer.concat([warnings, ears.written]);
    assert.equal(status, native.status, ears.reported);
    assert.deepEqual(output, native.bytes.subarray(0, output.length));
    assert.equal(firstLine(ears.reported), firstLine(native.bytes.subarray(output.length).toString()));
  });
}

for (const [path, program] of [...programsIn("tests/programs", "tests/pp", "tests/vimes"), ...inMenu]) {
  const flags = stated(program.text, "flags").join(" ");
  const needsCommand = flags.includes("--port") || stated(program.text, "fifo").length > 0;
  const skip = needsCommand && "a browser has no files, and one scheduler";
  test(`${path} assembles and runs alike`, { skip }, () => runsAlike(program, flags));
}

// A size there has 32 bits, and must not wrap round.
const SIZED = [
  ...["array r0 r7", "buffer r0 r7", "chan r0 r7\ncsend r0 1\ncsend r0 2", "drop r7", "sget r0 r7", "sset r7 1"],
  ...["aget r0 r1 r7", "aset r1 r7 1", "aadd r0 r1 r7 1", "bget r0 r2 r7", "bset r2 r7 1", "write 1 r2 r7 1"],
  ...["write 1 r2 0 r7", "arg r0 r7\nprint r0", "jump r7", "call r7", "spawn r0 r7", "putb r7 1", "twait r7"],
];
for (const lines of SIZED) {
  test(`${lines.split("\n")[0] ?? ""} does the same with a large r7`, () => {
    const text = `gcopy r7 g0\npush 1\npush 2\narray r1 2\nbuffer r2 2\n${lines}\n`;
    for (const size of [28, 29, 30, 31, 32, 61].flatMap((bits) => [-1n, 0n, 1n].map((off) => 2n ** BigInt(bits) + off))) {
      const program = { name: "sized.vm", text, args: String(size), input: "" };
      runsAlike(program);
      const { job } = prepare(program);
      assert.equal(job.verify(false)?.verdict === "safe", job.run()?.status === 0, program.args);
    }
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
