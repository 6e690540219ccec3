import { compress, decompress, decompressInto, HcError, open } from "hc-codec";
import {
  assert,
  assertEqual,
  assertFails,
  assertSame,
  download,
  random,
  walk,
  withRepeats,
} from "./support.js";

export default {
  async "frames are those that Python writes, byte for byte"(site) {
    const cases = await (await fetch(`${site}/python/frames.json`)).json();
    assert(cases.length > 0, "no frames");
    for (const { name, options } of cases) {
      const original = await download(`${site}/python/${name}`);
      const frame = await download(`${site}/python/${name}.hc`);
      assertSame(compress(original, options), frame, name);
      assertSame(decompress(frame), original, name);
    }
  },

  "repeats come back at every level, over several segments"() {
    for (const [level, length] of [
      [1, 9 << 20],
      [3, 1 << 20],
      [12, 200_000],
      [19, 100_000],
    ]) {
      const data = withRepeats(length);
      const frame = compress(data, { level });
      assert(frame.length < length / 4, `level ${level} takes ${frame.length} of ${length}`);
      assertSame(decompress(frame), data);
    }
  },

  async "a typed array's type guides the coding, and is recorded"() {
    const numbers = walk(60_000);
    const frame = compress(numbers, { shape: [1, 60_000] });
    assert(frame.length < 0.53 * numbers.length, `${frame.length} bytes`);
    const { dtype, shape, fortranOrder } = await open(frame);
    assertEqual([dtype, shape, fortranOrder], ["int32", [1, 60_000], false]);
    assertSame(new Int32Array(decompress(frame).buffer), numbers);

    const dtypeOf = async (...given) => (await open(compress(...given))).dtype ?? null;
    assertEqual(await dtypeOf(new BigUint64Array(4)), "uint64");
    assertEqual(await dtypeOf(new Uint16Array(4), { dtype: "bfloat16" }), "bfloat16");
    assertEqual(await dtypeOf(new Uint8Array(4)), null);
    assertEqual((await open(compress(numbers, { shape: [-1, 600] }))).shape, [100, 600]);
  },

  "a view stands for its own bytes, and may be empty"() {
    const data = withRepeats(1000);
    assertSame(decompress(compress(new DataView(data.buffer, 3, 500))), data.subarray(3, 503));
    assertSame(decompress(compress(data.buffer).buffer), data);
    assertEqual(decompress(compress(new Uint8Array())).length, 0);
  },

  async "a base is needed again, and must be the same"() {
    const [base, next] = [walk(20_000), walk(20_000).fill(5, 100, 110)];
    const frame = compress(next, { base });
    assert(frame.length < 500, `${frame.length} bytes`);
    assertSame(decompress(frame, { base }), next);
    await assertFails(() => decompress(frame), /base/);
    await assertFails(() => decompress(frame, { base: next }), /base/);
    await assertFails(() => decompress(frame, { base: base.subarray(0, 9) }), /base/);
  },

  async "a base may be compressed, and have a base itself"() {
    const [first, second, third] = [0, 1, 2].map((step) => walk(20_000).fill(step, 100, 110));
    const chain = [compress(second, { base: first }), compress(first)];
    const frame = compress(third, { base: chain });
    assertSame(frame, compress(third, { base: second }));
    assertSame(decompress(frame, { base: chain }), third);
    assertSame(await (await open(frame, { base: [chain[0], first] })).read(), third);
    await assertFails(() => decompress(frame, { base: chain[0] }), /base/);
    const endless = Array(129).fill(chain[1]);
    await assertFails(() => decompress(frame, { base: endless }), /1 to 128/, RangeError);
  },

  async "output is bounded"() {
    const data = withRepeats(1000);
    const [frame, out] = [compress(data), new Uint8Array(1010).fill(99)];
    assertEqual(decompressInto(frame, out.subarray(2)), 1000);
    assertSame(out, Uint8Array.of(99, 99, ...data, ...Array(8).fill(99)));
    await assertFails(() => decompressInto(frame, out.subarray(11)), /needs 1000 .* room for 999/);
    await assertFails(() => decompress(frame, { maxOutput: 999 }), /needs 1000 .* room for 999/);
    assertSame(decompress(frame, { maxOutput: 1000 }), data);
  },

  async "any cut or flipped bit is an error, and the next call works"() {
    const [data, next] = [withRepeats(300_000), random()];
    const frame = compress(data);
    for (let round = 0; round < 200; round++) {
      const damaged = frame.slice();
      damaged[next(frame.length)] ^= 1 << next(8);
      await assertFails(() => decompress(damaged), /./, HcError);
      await assertFails(
        () => decompress(frame.subarray(0, 1 + next(frame.length - 1))),
        /truncated/,
      );
    }
    await assertFails(() => decompress(data), /not an hc frame/);
    await assertFails(() => decompress(new Uint8Array()), /not an hc frame/);
    assertSame(decompress(frame), data);
  },

  async "wrong arguments are named"() {
    const data = new Float32Array(6);
    await assertFails(() => compress("text"), /data must be .* not String/, TypeError);
    await assertFails(() => compress(data, { levle: 9 }), /no option "levle"/, TypeError);
    await assertFails(() => compress(data, { level: 259 }), /from 1 to 19/, RangeError);
    await assertFails(() => compress(data, { dtype: "real" }), /unknown dtype "real"/);
    await assertFails(() => compress(data, { symbols: "u7" }), /one of auto, u8/, RangeError);
    await assertFails(() => compress(data, { symbols: "u8", base: data }), /or base/, TypeError);
    await assertFails(
      () => compress(data, { repeats: true, smallBlocks: true }),
      /cannot/,
      TypeError,
    );
    await assertFails(() => compress(data, { shape: [6, -1] }), /an axis/, RangeError);
    await assertFails(() => compress(data, { shape: Array(65).fill(1) }), /axes/, RangeError);
    await assertFails(() => compress(data, { shape: [2, 2] }), /24 bytes of float32 .* shape/);
    await assertFails(() => decompress(compress(data), { codebook: [] }), /codebook/);
    await assertFails(() => decompress(compress(data), { level: 3 }), /no option/, TypeError);
  },
};
