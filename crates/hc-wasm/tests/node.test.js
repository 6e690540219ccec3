// Runs in a project outside the checkout, into which `cargo xtask ci wasm` installs the package.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import cases from "./cases.js";
import { serve } from "./server.js";

const PACKAGE = "node_modules/hc-codec";
const site = await serve();

for (const [name, run] of Object.entries(cases)) test(name, () => run(site));

test("the examples in the README run", async () => {
  const examples = [
    ...readFileSync(`${PACKAGE}/README.md`, "utf8").matchAll(/^```js\n(.*?)^```/gms),
  ];
  assert.ok(examples.length >= 3);
  console.assert = assert.ok;
  for (const [index, [, code]] of examples.entries()) {
    writeFileSync(`example-${index}.js`, code.replaceAll("https://example.org", `${site}/python`));
    await import(`./example-${index}.js`);
  }
});

test("the decoder's module holds no encoder", () => {
  const size = gzipSync(readFileSync(`${PACKAGE}/dist/decode.wasm`), { level: 9 }).length;
  assert.ok(size < 250_000, `${size} bytes, gzipped`);
});
