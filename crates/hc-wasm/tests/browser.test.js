// The same cases in headless Chromium, which $CHROMIUM names unless it is on the PATH.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { serve } from "./server.js";

const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
const paths = NAMES.flatMap((name) =>
  process.env.PATH.split(delimiter).map((it) => join(it, name)),
);
const executablePath = process.env.CHROMIUM ?? paths.find(existsSync);

test("in Chromium", async (context) => {
  assert.ok(executablePath, "found no Chromium; $CHROMIUM names one");
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  try {
    const [page, modules] = [await browser.newPage(), []];
    page.on("request", (request) => modules.push(...(/\w+\.wasm$/.exec(request.url()) ?? [])));
    await page.goto(`${await serve()}/page.html`);

    await context.test("a page that only decodes loads one module", async () => {
      await page.evaluate(
        async () => void (await import("hc-codec/decode"), await import("hc-codec/zarr")),
      );
      assert.deepEqual(modules, ["decode.wasm"]);
    });

    const cases = await page.evaluateHandle(async () => (await import("./cases.js")).default);
    for (const name of await cases.evaluate((cases) => Object.keys(cases))) {
      await context.test(name, () =>
        cases.evaluate((cases, name) => cases[name](location.origin), name),
      );
    }
  } finally {
    await browser.close();
  }
});
