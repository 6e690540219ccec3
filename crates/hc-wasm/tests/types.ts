// Compiled against the installed package, and never run.

import { compress, decompress, HcCompressionStream, HcDecompressionStream, open } from "hc-codec";
import { register } from "hc-codec/zarr";
import { registry } from "zarrita";

register(registry);

const frame = compress(new Float32Array(6), { level: 9, shape: [2, 3] });
new Float32Array(decompress(frame, { maxOutput: 24 }).buffer);
new Blob([await (await open(new Blob([frame]))).read(0, 4)]);
new Response(
  new Blob([frame])
    .stream()
    .pipeThrough(new HcCompressionStream())
    .pipeThrough(new HcDecompressionStream()),
);

// @ts-expect-error: text must be encoded first.
compress("text");
// @ts-expect-error: there is no such kind.
compress(frame, { symbols: "u7" });
