import { compress, open } from "hc-codec";
import {
  assert,
  assertEqual,
  assertFails,
  assertSame,
  bytesOf,
  download,
  random,
  walk,
} from "./support.js";

const data = bytesOf(walk(3 << 20));
const frame = compress(data, { dtype: "int32" });

function counted(bytes) {
  return {
    size: bytes.length,
    requests: 0,
    given: 0,
    async read(start, end) {
      this.requests += 1;
      this.given += end - start;
      return bytes.subarray(start, end);
    },
  };
}

export default {
  async "a range costs few requests, and little more than its own bytes"() {
    const source = counted(frame);
    const file = await open(source);
    assertEqual([file.length, source.requests], [data.length, 2]);
    assertSame(await file.read(5_000_001, 5_000_100), data.subarray(5_000_001, 5_000_100));
    assert(source.given <= 5 << 16, `${source.given} bytes of ${frame.length}`);
    assertSame(await file.read(), data);
    assert(source.requests <= 14, `${source.requests} requests`);
    assert(source.given < 1.3 * frame.length, `${source.given} bytes of ${frame.length}`);
  },

  async "reads may be under way together"() {
    const [file, next] = [await open(new Blob([frame])), random()];
    const reads = Array.from({ length: 30 }, async () => {
      const start = next(data.length - 500_000);
      const end = start + next(500_000);
      assertSame(await file.read(start, end), data.subarray(start, end));
    });
    await Promise.all(reads);
  },

  async "a server is read by ranges, and one that has none is refused"(site) {
    const [url, original] = [`${site}/python/grid.hc`, await download(`${site}/python/grid`)];
    const file = await open(new URL(url));
    assertEqual([file.dtype, file.shape], ["float32", [400, 500]]);
    assertSame(await file.read(400_000, 402_000), original.subarray(400_000, 402_000));
    await assertFails(() => open(`${url}?whole`), /does not serve ranges/, Error);
    await assertFails(() => open(`${url}.absent`), /status 404/, Error);
  },

  async "damage or a failed request spoils only its own read"() {
    const source = counted(frame.with(100_000, ~frame[100_000]));
    const file = await open(source);
    await assertFails(() => file.read(), /damaged/);
    source.read = () => Promise.reject(new Error("unplugged"));
    await assertFails(() => file.read(6e6, 7e6), /unplugged/, Error);
    source.read = () => new Uint8Array(5);
    await assertFails(() => file.read(6e6, 7e6), /gave 5 bytes/, Error);
    source.read = counted(frame).read;
    assertSame(await file.read(6e6, 7e6), data.subarray(6e6, 7e6));
  },

  async "what is not there is refused"() {
    const file = await open(frame);
    await assertFails(() => file.read(0, data.length + 1), /end must be/, RangeError);
    await assertFails(() => file.read(-1), /start must be/, RangeError);
    await assertFails(() => file.read(9, 8), /start must be/, RangeError);
    file.close();
    file.close();
    await assertFails(() => file.read(0, 1), /closed/, TypeError);
    await assertFails(() => open(frame.subarray(0, -1)), /truncated/);
    await assertFails(() => open(data), /not an hc frame/);
    await assertFails(() => open(7), /source must be/, TypeError);
  },
};
