// What the cases share. It runs in Node and in browsers alike.

import { HcError } from "hc-codec";

export function assert(condition, what) {
  if (!condition) throw new Error(what);
}

export function assertEqual(found, expected) {
  const [left, right] = [JSON.stringify(found), JSON.stringify(expected)];
  assert(left === right, `found ${left}, and expected ${right}`);
}

export const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

export function assertSame(found, expected, what = "the bytes") {
  const [left, right] = [bytesOf(found), bytesOf(expected)];
  assert(left.length === right.length, `${what}: ${left.length} bytes, not ${right.length}`);
  for (let at = 0; at < left.length; at++) {
    if (left[at] !== right[at]) throw new Error(`${what}: byte ${at} differs`);
  }
}

export async function assertFails(work, pattern, type = HcError) {
  try {
    await work();
  } catch (error) {
    return assert(
      error instanceof type && pattern.test(error.message),
      `the wrong error: ${error}`,
    );
  }
  throw new Error(`no error like ${pattern}`);
}

export const download = async (url) => new Uint8Array(await (await fetch(url)).arrayBuffer());

export const collect = async (stream) => new Uint8Array(await new Response(stream).arrayBuffer());

export function inChunks(bytes, size) {
  let at = 0;
  return new ReadableStream({
    pull: (output) =>
      at < bytes.length ? output.enqueue(bytes.subarray(at, (at += size))) : output.close(),
  });
}

/** Whole numbers below the one given, by Marsaglia's xorshift. */
export function random(state = 1) {
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % below;
  };
}

/** Noise of four bits a byte, with repeats of every length and distance, near and recent ones too. */
export function withRepeats(length) {
  const [bytes, next, offsets] = [new Uint8Array(length), random(), [1, 2, 3, 4, 5]];
  for (let at = 0; at < length;) {
    for (let run = 1 + next(1 << next(6)); run > 0; run--) bytes[at++] = next(16);
    const offset = Math.min(at, next(3) ? 1 + next(1 << next(23)) : offsets.at(-1 - next(5)));
    offsets.push(offset);
    for (let left = 4 + next(1 << next(9)); left > 0; left--, at++) bytes[at] = bytes[at - offset];
  }
  return bytes;
}

/** A random walk, whose steps have four bits. */
export function walk(length) {
  let [next, place] = [random(), 0];
  return new Int32Array(length).map(() => (place += next(16) - 7));
}
