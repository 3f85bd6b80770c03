import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import type { Page } from "playwright-core";
import { HOME, press, shows, source, visit, write } from "./browser.js";
import { command, inFolder } from "./commands.js";

const FIVE = { name: "five.vm", text: '.include "std:sync"\ninvoke r0 :lock.new\nprint 5 # five' };

function assembled(...options: string[]): Buffer {
  return inFolder(FIVE, (folder) => command(folder, "vmasm", [FIVE.name, "-o", "-", ...options]).bytes);
}

async function open(page: Page, name: string, buffer: Buffer): Promise<void> {
  const chooser = page.waitForEvent("filechooser");
  await press(page, "Open…");
  await (await chooser).setFiles({ name, buffer, mimeType: "application/octet-stream" });
}

visit("work survives a reload, and a look at an example", async (page) => {
  await write(page, "print 11");
  await page.getByLabel("Arguments").fill("3");
  await page.reload();
  await shows(page, ".cm-line", "print 11");
  assert.equal(await page.getByLabel("Arguments").inputValue(), "3");
  await page.getByLabel("Program").selectOption("bank.vm");
  await shows(page, ".cm-line", "tellers");
  await page.getByLabel("Program").selectOption({ index: 0 });
  assert.equal(await source(page), "print 11");

  page.once("dialog", (dialog) => void dialog.accept());
  await press(page, "Delete");
  await page.reload();
  await shows(page, ".cm-line", "tellers");
  assert.equal(await page.locator("option", { hasText: "yours" }).count(), 0);
});

visit("two tabs do not overwrite each other's work", async (page) => {
  await write(page, "print 1");
  const other = await page.context().newPage();
  await other.goto(HOME);
  await shows(other, ".cm-line", "print 1");
  await write(other, "print 2");
  await page.locator("option", { hasText: "yours, 2" }).waitFor({ state: "attached" });
  await write(page, "print 3");
  await Promise.all([page.reload(), other.reload()]);
  await shows(page, ".cm-line", "print 3");
  await shows(other, ".cm-line", "print 2");
});

visit("a link holds the program, runs nothing, and replaces nothing", async (page) => {
  await write(page, 'puts 1 "grüß"');
  await page.getByLabel("Input").fill("a\nb");
  await press(page, "Share");
  const link = await page.getByLabel("Link", { exact: true }).inputValue();
  await write(page, "print 2");
  await page.goto("about:blank");
  await page.goto(link);
  await shows(page, ".text", "grüß");
  assert.equal(await page.getByLabel("Input").inputValue(), "a\nb");
  assert.equal(await page.locator("#status").textContent(), "");
  assert.equal(page.workers().length, 1, "only the editor has a worker");
  await page.getByLabel("Program").selectOption({ index: 0 });
  assert.equal(await source(page), "print 2");
});

visit("a link that is cut off, is no program or unpacks to too much is refused", async (page) => {
  const packed = (value: unknown) => deflateSync(JSON.stringify(value)).toString("base64url");
  const program = { ...FIVE, args: "", input: "" };
  for (const fragment of [packed(program).slice(0, -9), packed(null), packed({ ...program, text: " ".repeat(9e6) })]) {
    await page.goto("about:blank");
    await page.goto(`${HOME}#program=${fragment}`);
    await shows(page, "#notice", "holds no program");
    await shows(page, ".cm-line", "tellers");
  }
});

visit("the download is what vmasm writes", async (page) => {
  await page.getByLabel("File").fill(FIVE.name);
  await write(page, FIVE.text);
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download .vmb")]);
  assert.equal(download.suggestedFilename(), "five.vmb");
  assert.deepEqual(readFileSync(await download.path()), assembled());
  await write(page, "pirnt 1");
  await press(page, "Download .vmb");
  await shows(page, "#notice", "unknown instruction");
});

visit("bytecode opens as its source, or else as its disassembly", async (page) => {
  await open(page, "five.vmb", assembled("--strip"));
  await shows(page, ".cm-line", /print 5 +# \d+/);
  await press(page, "Run");
  await shows(page, ".output", "5");
  await open(page, "five.vmb", assembled("-g"));
  await shows(page, ".cm-line", "# five");
  assert.equal(await source(page), FIVE.text);
});

visit("source opens in any encoding, and a damaged file changes nothing", async (page) => {
  await open(page, "wide.vm", Buffer.from("\uFEFFprint 1 # ä\r\nprint 2", "utf16le"));
  await shows(page, ".comment", "# ä");
  await open(page, "cut.vmb", assembled().subarray(0, 40));
  await shows(page, "#notice", "cannot load cut.vmb");
  await open(page, "photo.png", Buffer.from([0x89, 0x50, 0, 0, 0, 1, 2]));
  await shows(page, "#notice", "binary");
  await open(page, "old.vm", Buffer.from('puts 1 "é"', "latin1"));
  await shows(page, "#notice", "E002");
  assert.equal(await source(page), "print 1 # ä\nprint 2");
});

visit("a program that the browser has no room for says so, until it has", async (page) => {
  await page.evaluate(() => (localStorage.ballast = "x".repeat(5 * 2 ** 20 - 1000)));
  await page.getByLabel("Input").fill("y".repeat(2000));
  await shows(page, "#unkept", "will not keep");
  await page.getByLabel("Program").selectOption("fib.vm");
  await page.getByLabel("Program").selectOption({ index: 0 });
  await press(page, "Share");
  await shows(page, "#unkept", "will not keep");
  await page.evaluate(() => localStorage.removeItem("ballast"));
  await page.getByLabel("Input").fill("z");
  await page.locator("#unkept").waitFor({ state: "hidden" });
});
