import { compress, HcCompressionStream, HcDecompressionStream } from "hc-codec";
import {
  assert,
  assertEqual,
  assertFails,
  assertSame,
  collect,
  inChunks,
  withRepeats,
} from "./support.js";

const decoded = (stream) => stream.pipeThrough(new HcDecompressionStream());

export default {
  async "a stream writes the frame of one call, and reads it back"() {
    const data = withRepeats(2 << 20);
    const options = { symbols: "u8" };
    const frame = await collect(
      inChunks(data, 99_991).pipeThrough(new HcCompressionStream(options)),
    );
    assertSame(frame, compress(data, options));
    assertSame(await collect(decoded(inChunks(frame, 9973))), data);
  },

  async "a segment comes out before the input ends, though the writer reuses its buffer"() {
    const { readable, writable } = new HcDecompressionStream();
    const [writer, first, byte] = [
      writable.getWriter(),
      readable.getReader().read(),
      new Uint8Array(1),
    ];
    const data = withRepeats(100);
    for (byte[0] of compress(data).subarray(0, -1)) await writer.write(byte);
    assertSame((await first).value, data);
  },

  async "a chunk that stands for a terabyte is decoded only as far as it is read"() {
    const frame = compress(new Uint8Array(16 << 20));
    const frames = await new Blob(Array(1 << 16).fill(frame.slice(0))).arrayBuffer();
    const reader = decoded(inChunks(new Uint8Array(frames), frames.byteLength)).getReader();
    assert((await reader.read()).value.length <= 16 << 20, "more than a frame came out");
    await reader.cancel();
  },

  async "damage, a cut and an error of the input reach the reader"() {
    const frame = compress(withRepeats(5000));
    const drain = (stream) => decoded(stream).pipeTo(new WritableStream());
    await assertFails(() => drain(inChunks(frame.subarray(0, -1), 100)), /truncated/);
    await assertFails(() => drain(inChunks(frame.with(200, ~frame[200]), 100)), /damaged/);
    await assertFails(
      () => drain(inChunks(Uint8Array.of(...frame, 7), 100)),
      /after the last frame/,
    );
    await assertFails(() => drain(inChunks(new Uint8Array(), 1)), /not an hc frame/);
    const broken = new ReadableStream({ pull: (output) => output.error(new Error("unplugged")) });
    await assertFails(() => drain(broken), /unplugged/, Error);
  },

  async "cancelling reaches the input"() {
    const reason = await new Promise((cancel) =>
      decoded(new ReadableStream({ cancel })).cancel("enough"),
    );
    assertEqual(reason, "enough");
  },
};
