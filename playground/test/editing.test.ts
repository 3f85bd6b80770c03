import assert from "node:assert/strict";
import { press, shows, source, visit, write } from "./browser.js";

visit("a mistake is underlined, and its fix is one click", async (page) => {
  await write(page, ":loop", '    puts 1 "😀" # é', "    jump :lop");
  await shows(page, ".cm-lintRange-error", /^:lop$/);
  await press(page, "1 problem");
  await page.locator(".cm-panel .cm-diagnosticAction").click();
  await shows(page, "#problems", "No problems");
  assert.match(await source(page), /jump :loop$/);
});

visit("words have colours and meanings, also after wide characters", async (page) => {
  await write(page, ".const SIZE 6 * 7", 'assert == 1 1 # 😀😀', "print SIZE");
  await shows(page, ".comment", /^# 😀😀$/);
  await shows(page, ".instruction", /^print$/);
  await page.locator(".constant").last().hover();
  await shows(page, ".explanation", ".const SIZE 42");
});

visit("a word is completed", async (page) => {
  await write(page, "csel");
  await page.getByRole("option", { name: "cselectfor" }).click();
  assert.equal(await source(page), "cselectfor");
});

visit("source is formatted, unless it has syntax errors", async (page) => {
  await write(page, ":a EVAL r0,+,r0,1");
  await press(page, "Format");
  await shows(page, ".cm-line", /^ {4}eval r0 \+ r0 1$/);
  await write(page, "print (");
  await press(page, "Format");
  await shows(page, "#notice", "syntax errors");
});

visit("the file's name tells the language", async (page) => {
  await write(page, "LIT 7 EXT DOT OPR HLT");
  await shows(page, "#problems", /\d problem/);
  await page.getByLabel("File").fill("seven.asm");
  await shows(page, "#problems", "No problems");
});

visit("it all works by keyboard", async (page) => {
  const focused = () => page.evaluate(() => document.activeElement?.id);
  await write(page, "print 1");
  await page.keyboard.press("Home");
  await page.keyboard.press("F1");
  await shows(page, ".explanation", "print");
  for (const key of ["Escape", "Tab"]) await page.keyboard.press(key);
  assert.equal(await focused(), "args");

  await page.getByLabel("Program").selectOption("bank.vm");
  await page.keyboard.press("Control+Shift+Enter");
  await page.locator(".step").first().focus();
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await shows(page, "#status", "Step 1 of");
  await page.keyboard.press("ArrowRight");
  await shows(page, "#status", "Step 2 of");
});

visit(
  "it fits a narrow, dark screen",
  async (page) => {
    await press(page, "Verify");
    await page.locator(".step").last().click();
    await shows(page, ".next", "assert");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(22, 24, 29)");
  },
  { viewport: { width: 360, height: 640 }, colorScheme: "dark" },
);
