// Prints the tables of docs/benchmarks/javascript.md, which says how to run it.

import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { compress, decompress } from "hc-codec";
import { bloscDecode, zstdCompress, zstdDecoders } from "./peers.js";

const ROUNDS = 7;
const ROUND_MS = 10;

/** The GB/s of each of `runs` in its best round. They take turns, so a busy spell hits all alike. */
async function speeds(length, runs) {
  const best = runs.map(() => 0);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, run] of runs.entries()) {
      const start = performance.now();
      let calls = 0;
      do await run();
      while (++calls && performance.now() - start < ROUND_MS);
      best[index] = Math.max(best[index], (calls * length) / (performance.now() - start) / 1e6);
    }
  }
  return best;
}

async function decodeSpeeds(original, runs) {
  for (const run of runs) deepStrictEqual(Buffer.compare(await run(), original), 0);
  return speeds(original.length, runs);
}

const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Each column is its heading, and what follows its numbers. */
function printTable(columns, rows) {
  const means = columns.map((_, at) => geometricMean(rows.map(([, values]) => values[at])));
  const line = (cells) => console.log(`| ${cells.join(" | ")} |`);
  line(["Input", ...columns.map(([heading]) => heading)]);
  console.log(`|---|${"--:|".repeat(columns.length)}`);
  for (const [name, values] of [...rows, ["**Geometric mean**", means]]) {
    const cell = ([, unit = ""], at) => values[at].toFixed(unit === "%" ? 1 : 2) + unit;
    line([name, ...columns.map(cell)]);
  }
  console.log();
}

const percent = (frame, original) => (100 * frame.length) / original.length;

async function files(paths) {
  const [rows, byPeer] = [[], []];
  for (const path of paths) {
    const bytes = readFileSync(path);
    const [ours, theirs] = [compress(bytes), zstdCompress(bytes)];
    const [hc, ...peers] = await decodeSpeeds(bytes, [
      () => decompress(ours),
      ...Object.values(zstdDecoders).map((decode) => () => decode(theirs, bytes.length)),
    ]);
    const encoders = await speeds(bytes.length, [() => compress(bytes), () => zstdCompress(bytes)]);
    const [sizes, best] = [[ours, theirs].map((it) => percent(it, bytes)), Math.max(...peers)];
    rows.push([basename(path), [...sizes, ...encoders, hc, best, hc / best]]);
    byPeer.push(peers);
  }
  const sizes = [
    ["hc", "%"],
    ["zstd", "%"],
  ];
  const rates = [["Encode: hc"], ["zstd"], ["Decode: hc"], ["best zstd"], ["Ratio", " ×"]];
  printTable([...sizes, ...rates], rows);
  const mean = (name, at) => `${name} ${geometricMean(byPeer.map((it) => it[at])).toFixed(2)}`;
  console.log(`Each zstd's mean: ${Object.keys(zstdDecoders).map(mean).join(", ")}.\n`);
}

/** numcodecs.js cannot be told the size of an element, so Python writes Blosc's frames, as for Zarr. */
function loadArray(path) {
  const script = new URL("array_frames.py", import.meta.url).pathname;
  const json = execFileSync(process.env.PYTHON ?? "python3", [script, path], { maxBuffer: 1e9 });
  const { dtype, shape, ...encoded } = JSON.parse(json);
  const bytes = Object.entries(encoded).map(([name, text]) => [name, Buffer.from(text, "base64")]);
  return { dtype, shape, ...Object.fromEntries(bytes) };
}

async function arrays(paths) {
  const rows = [];
  for (const path of paths) {
    const { dtype, shape, bytes, zstd, lz4 } = loadArray(path);
    const ours = compress(bytes, { dtype, shape });
    const [hc, ...peers] = await decodeSpeeds(bytes, [
      () => decompress(ours),
      () => bloscDecode(zstd),
      () => bloscDecode(lz4),
    ]);
    const sizes = [ours, zstd, lz4].map((frame) => percent(frame, bytes));
    rows.push([basename(path, ".npy"), [...sizes, hc, ...peers, ...peers.map((it) => hc / it)]]);
  }
  const sizes = [
    ["hc", "%"],
    ["Blosc zstd", "%"],
    ["Blosc LZ4", "%"],
  ];
  const rates = [["Decode: hc"], ["zstd"], ["LZ4"], ["Ratio to zstd", " ×"], ["to LZ4", " ×"]];
  printTable([...sizes, ...rates], rows);
}

for (const folder of process.argv.slice(2)) {
  const paths = readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
  console.log(`## ${basename(folder)}\n`);
  await (paths.every((path) => path.endsWith(".npy")) ? arrays : files)(paths);
}
