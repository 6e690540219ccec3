// Every golden frame of the format, whole and damaged, in every way to read it.

import * as hc from "hc-codec/decode";
import { assert, assertSame, download, inChunks, random } from "./support.js";

async function* goldenFrames(site) {
  const files = await (await fetch(`${site}/golden/`)).json();
  const names = files.filter((file) => file.endsWith(".hc")).map((file) => file.slice(0, -3));
  assert(names.length >= 56, `only ${names.length} golden frames`);
  const base = await download(`${site}/golden/base`);
  for (const name of names) {
    const [url, options] = [`${site}/golden/${name}`, { base }];
    const [frames, unchecked, original] = await Promise.all(
      ["hc", "unchecked", "original"].map((extension) => download(`${url}.${extension}`)),
    );
    if (files.includes(`${name}.json`))
      options.codebook = await (await fetch(`${url}.json`)).json();
    yield { name, url, frames, unchecked, original, options };
  }
}

/** Each hands `take` what it reads of `frames`, with its place. `source` has the same bytes. */
const READERS = {
  async whole({ frames, options }, take) {
    take(hc.decompress(frames, options), 0);
  },
  async stream({ frames, options }, take) {
    const chunks = inChunks(frames, Math.ceil(frames.length / 9));
    let at = 0;
    const write = (bytes) => take(bytes, (at += bytes.length) - bytes.length);
    await chunks
      .pipeThrough(new hc.HcDecompressionStream(options))
      .pipeTo(new WritableStream({ write }));
  },
  async ranges({ frames, source = frames, options }, take) {
    const file = await hc.open(source, options);
    const step = Math.ceil((file.length + 1) / 5);
    for (let start = 4 * step; start >= 0; start -= step) {
      const [from, to] = [start, start + step].map((at) => Math.min(at, file.length));
      take(await file.read(from, to), from);
    }
    file.close();
  },
};

/** Whether `read` gives all of `original`. It may give no wrong byte, and throw only `HcError`. */
async function givesAll(read, file, original, what) {
  let count = 0;
  const take = (bytes, at) => {
    if (original) assertSame(bytes, original.subarray(at, at + bytes.length), what);
    count += bytes.length;
  };
  try {
    await read(file, take);
    return count === original?.length;
  } catch (error) {
    assert(error instanceof hc.HcError, `${what}: ${error}`);
    return false;
  }
}

export default {
  async "every golden frame opens whole, as a stream and by ranges"(site) {
    for await (const { name, url, frames, original, options } of goldenFrames(site)) {
      for (const [way, read] of Object.entries(READERS)) {
        const file = { frames, source: `${url}.hc`, options };
        assert(await givesAll(read, file, original, name), `${name}: ${way}`);
      }
      const file = await hc.open(`${url}.hc`, options);
      assertSame(await file.read(), original, `${name} as one range`);
      file.close();
    }
  },

  async "damage gives no wrong byte, and without checksums no crash"(site) {
    const next = random();
    const flipped = (bytes, at = next(bytes.length)) => bytes.with(at, bytes[at] ^ (1 << next(8)));
    for await (const { name, frames, unchecked, original, options } of goldenFrames(site)) {
      if (!/^(notes|numbers|file|repeats|shapes)/.test(name)) continue;
      for (let round = 0; round < 12; round++) {
        const spoilt = round % 4 ? flipped(frames) : frames.subarray(0, next(frames.length));
        for (const [way, read] of Object.entries(READERS)) {
          const what = `${name}: ${way}, round ${round}`;
          const isWhole = await givesAll(read, { frames: spoilt, options }, original, what);
          // A range passes over notes.
          assert(!isWhole || way === "ranges", `${what} is read`);
          await givesAll(read, { frames: flipped(unchecked), options }, undefined, what);
        }
      }
    }
  },
};
