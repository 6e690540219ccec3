// Every golden frame of the format, in every way to read it.

import * as hc from "hc-codec/decode";
import { assert, assertSame, collect, download, inChunks } from "./support.js";

export default {
  async "every golden frame opens whole, as a stream and by ranges"(site) {
    const files = await (await fetch(`${site}/golden/`)).json();
    const names = files.filter((file) => file.endsWith(".hc")).map((file) => file.slice(0, -3));
    assert(names.length >= 47, `only ${names.length} golden frames`);
    const base = await download(`${site}/golden/base`);
    for (const name of names) {
      const stem = `${site}/golden/${name}`;
      const [frames, original] = [await download(`${stem}.hc`), await download(`${stem}.original`)];
      const options = { base };
      if (files.includes(`${name}.json`))
        options.codebook = await (await fetch(`${stem}.json`)).json();

      assertSame(hc.decompress(frames, options), original, name);
      const chunks = inChunks(frames, Math.ceil(frames.length / 50));
      const streamed = await collect(chunks.pipeThrough(new hc.HcDecompressionStream(options)));
      assertSame(streamed, original, `${name} as a stream`);
      const file = await hc.open(`${stem}.hc`, options);
      for (let start = original.length; start >= 0; start -= Math.ceil((original.length + 1) / 9)) {
        const end = Math.min(original.length, start + 700);
        assertSame(
          await file.read(start, end),
          original.subarray(start, end),
          `${name} at ${start}`,
        );
      }
      assertSame(await file.read(), original, `${name} as one range`);
      file.close();
    }
  },
};
