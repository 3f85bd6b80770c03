import assert from "node:assert/strict";
import { press, shows, visit, write } from "./browser.js";

visit("an example runs with other arguments", async (page) => {
  await page.getByLabel("Program").selectOption("fib.vm");
  await page.getByLabel("Arguments").fill("25");
  await press(page, "Run");
  await shows(page, "#status", "Ended with status 0 (242,786 threads");
  await shows(page, ".output", /^75025\s*$/);
  await page.getByLabel("Arguments").fill("many");
  await press(page, "Run");
  await shows(page, ".report", "invalid argument `many`");
});

visit("a lesson reads its input", async (page) => {
  await page.getByLabel("Program").selectOption("6. Arrays and the library");
  await page.getByLabel("Input").fill("zebra\nägg\nant");
  await press(page, "Run");
  await shows(page, ".output", "ant zebra ägg");
});

for (const [what, line] of Object.entries({ spins: "", sleeps: "sleep 1000000", "prints on": "print 5" })) {
  visit(`output streams from a program that ${what}, and Stop ends it`, async (page) => {
    await write(page, "print 4", "print 5", ":again", line, "jump :again");
    await press(page, "Run");
    await shows(page, ".output", line === "print 5" ? "(earlier output)" : "4 5");
    await page.keyboard.press("Escape");
    await press(page, "Stop");
    await shows(page, "#status", "Stopped");
    assert.ok((await page.locator(".output").innerText()).length < 40_000);
    await write(page, "sleep 20", "print 6");
    await press(page, "Run");
    await shows(page, "#status", "status 0");
  });
}

for (const line of ["array r0 100000\npush r0", "spawn r0 :wait", "call :again", "tself r0\nsend r0 1"]) {
  visit(`memory runs out with a report: ${line.replace("\n", "; ")}`, async (page) => {
    await write(page, ":again", line, "jump :again", ":wait", "recv r0");
    await press(page, "Run");
    await shows(page, "#status", "status 5");
    await shows(page, ".report", "limit");
  });
}

visit("a fault after much output is in sight", async (page) => {
  await write(page, ":again", "print r0", "eval r0 + r0 1", "assert < r0 3000", "jump :again");
  await press(page, "Run");
  await shows(page, "#status", "status 1");
  await shows(page, ".output", /^0\s1\s2\s[^]*\s2999\s*$/);
  const top = (await page.locator(".report").boundingBox())?.y ?? Infinity;
  assert.ok(top < (page.viewportSize()?.height ?? 0));
});

visit("text stays text", async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  await page.getByLabel("File").fill(`${markup}.vm`);
  await write(page, `puts 1 "${markup}"`, `assert == r0 1 # ${markup}`);
  for (const [job, place] of [["Run", ".output"], ["Step", ".line"], ["Verify", ".step"]] as const) {
    await press(page, job);
    await shows(page, place, markup);
    assert.equal(await page.locator("img:not(.cm-widgetBuffer)").count(), 0);
  }
});

visit("the stepper goes forward and back, and shows what threads hold and wait for", async (page) => {
  await write(page, "invoke _ :main", ".proc :main", ".var jobs self count", "chan jobs 2", "csend jobs 7", "tself self");
  await page.keyboard.insertText("\nsend self 8\nset count 9\ncrecv count _ jobs\ncrecv count _ jobs\n.end");
  await press(page, "Step");
  await shows(page, ".current-line", "invoke");
  await page.getByRole("slider").fill("6");
  await shows(page, ".current-line", "crecv");
  await shows(page, ".shared", /channel #\d+ \(1 of 2\) \[7\]/);
  await shows(page, ".next", "mailbox 8");
  await press(page, "Forward");
  await shows(page, ".shared", "(0 of 2)");
  await press(page, "To the end");
  await shows(page, ".waiting", "waits to receive");
  await shows(page, ".waiting", /jobs channel#\d+/);
  await shows(page, ".report", "deadlock");
  await press(page, "Back");
  await shows(page, "#status", /Step 7 of 8$/);
});

visit("the stepper follows a run that never ends", async (page) => {
  await write(page, ":again", "eval r0 + r0 1", "jump :again");
  await press(page, "Step");
  await shows(page, "#status", "of 2,000,000 so far");
  await page.getByRole("slider").fill("2000000");
  await shows(page, ".variables", "r0 1000000");
  await press(page, "Forward");
  await shows(page, "#status", "Step 2,000,001 of 4,000,000 so far");
});

visit("the first program is one click from its bug, and one more from the stepper", async (page) => {
  await press(page, "Verify");
  await shows(page, "#status", "assertion failed: 110 == 120");
  assert.deepEqual(await page.locator(".names b").allTextContents(), ["main", "thread 2", "thread 3"]);
  await page.locator(".arrow").first().waitFor({ state: "attached" });
  assert.deepEqual([await page.locator(".arrow.spawn").count(), await page.locator(".arrow.wake").count()], [2, 2]);
  await page.getByRole("button", { name: /thread 3.*g0 = 110/ }).click();
  await shows(page, ".next", /thread 3.*gcopy g0 r0.*r0 110/);
  await shows(page, ".current-line", "gcopy g0 r0");
  await press(page, "Back to the lanes");
  await shows(page, ".report", "assert");
});

visit("messages have arrows, and a mended program is safe", async (page) => {
  const program = (sent: number) => ["tself r1", "spawn r0 :child", "recv r2", "assert == r2 1", "tstop", ":child", `send r1 ${sent}`];
  await write(page, ...program(2));
  await press(page, "Verify");
  await page.locator(".arrow.message").waitFor({ state: "attached" });
  await write(page, ...program(1));
  await shows(page, "#outdated", "has changed");
  await press(page, "Verify");
  await shows(page, ".report", "no run fails");
});

visit("a livelock shows its loop, unless the program is meant to go on", async (page) => {
  await write(page, ":again", "gcopy r0 g0", "jz :again r0");
  await press(page, "Verify");
  await shows(page, ".repeats", "gcopy");
  await page.getByLabel("meant to run for ever").check();
  await press(page, "Verify");
  await shows(page, "#status", "Safe");
});

visit("a long search shows its progress, and can be stopped", async (page) => {
  await write(page, "spawn r1 :count", ":count", "gadd r0 g0 1", "jump :count");
  await press(page, "Verify");
  await shows(page, "#status", /Verifying: \d+,\d+ states/);
  await page.keyboard.press("Control+.");
  await shows(page, "#status", "Stopped, with no failure in");
});

visit("a race opens at both of its threads, and its array has one name", async (page) => {
  await write(page, "array r1 1", "array r0 2", "spawn r3 :other", "aset r0 0 1", "twait r3", ":other", "aset r0 0 2");
  await press(page, "Verify");
  const step = page.locator(".step", { hasText: "about to use" }).first();
  const [name = "none"] = /array#\d+/.exec(await step.innerText()) ?? [];
  await step.click();
  await shows(page, ".failing", `r0 ${name}[2]`);
  assert.deepEqual([await page.locator(".failing").count(), await page.locator(".current-line").count()], [2, 2]);
});

visit("threads that have stopped make room for one that waits", async (page) => {
  await write(page, "set r0 30", ":more", "spawn r1 :end", "twait r1", "eval r0 - r0 1", "jnz :more r0");
  await page.keyboard.insertText("\nspawn r1 :wait\n:wait\nrecv r0\n:end");
  await press(page, "Step");
  await press(page, "To the end");
  await shows(page, ".waiting", "thread 32 waits for a message");
  await shows(page, ".scene", "and 8 more threads");
});
