// A visit to the built page, in Chromium, from a plain web server.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { context } from "esbuild";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";

const server = await context({});
const { port } = await server.serve({ servedir: "dist", host: "127.0.0.1", port: 0 });
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(() => Promise.all([browser.close(), server.dispose()]));

export const HOME = `http://127.0.0.1:${port}/`;

/** Each also fails on a request to another host, and on anything that the console calls an error. */
export function visit(name: string, use: (page: Page) => Promise<void>, options: BrowserContextOptions = {}): void {
  test(name, async () => {
    const profile = await browser.newContext(options);
    const complaints: string[] = [];
    profile.setDefaultTimeout(60_000);
    profile.on("request", (request) => request.url().includes(HOME) || complaints.push(request.url()));
    profile.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    profile.on("weberror", (error) => complaints.push(error.error().message));
    try {
      const page = await profile.newPage();
      await page.goto(HOME);
      await page.locator(".instruction").first().waitFor();
      await use(page);
      assert.deepEqual(complaints, []);
    } finally {
      await profile.close();
    }
  });
}

export async function write(page: Page, ...lines: string[]): Promise<void> {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(lines.join("\n"));
}

export async function source(page: Page): Promise<string> {
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}

export function press(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Waits for it. */
export function shows(page: Page, selector: string, hasText: string | RegExp): Promise<void> {
  return page.locator(selector, { hasText }).first().waitFor();
}
