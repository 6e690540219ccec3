import { open } from "hc-codec";
import { HcCodec, register } from "hc-codec/zarr";
import * as zarr from "zarrita";
import { assert, assertEqual, assertFails, assertSame, download, walk } from "./support.js";

register(zarr.registry);

export default {
  async "zarrita.js reads the stores that Python wrote"(site) {
    const expected = await download(`${site}/python/grid`);
    for (const [store, version] of [
      ["plain", "v3"],
      ["sharded", "v3"],
      ["big-endian", "v3"],
      ["v2", "v2"],
    ]) {
      const array = await zarr.open[version](new zarr.FetchStore(`${site}/python/${store}.zarr`), {
        kind: "array",
      });
      assertSame((await zarr.get(array)).data, expected, store);
    }
  },

  async "zarrita.js writes chunks with their type and shape"() {
    const [store, data] = [new Map(), walk(4000)];
    const array = await zarr.create(store, {
      shape: [2, 2000],
      chunkShape: [1, 2000],
      dtype: "int32",
      codecs: [
        { name: "bytes", configuration: { endian: "big" } },
        { name: "hc", configuration: { level: 5 } },
      ],
    });
    await zarr.set(array, null, { data, shape: [2, 2000], stride: [2000, 1] });
    assertSame((await zarr.get(array)).data, data);
    const chunk = store.get("/c/0/0");
    assert(chunk.length < 1200, `${chunk.length} bytes`);
    const { dtype, shape } = await open(chunk);
    assertEqual([dtype, shape], [">i4", [1, 2000]]);
  },

  async "a setting that a later release may add is refused"() {
    await assertFails(() => HcCodec.fromConfig({ base: "x" }), /no option "base"/, TypeError);
  },
};
