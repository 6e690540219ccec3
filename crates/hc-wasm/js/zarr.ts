// "hc-codec/zarr": the codec for zarrita.js. It loads no module before a chunk needs it.

import type { CompressOptions } from "./compress.js";
import { refuseUnknown, whole } from "./error.js";

/** What zarrita.js tells a codec of the chunks. */
export interface ChunkMetadata {
  dataType: string;
  shape: number[];
  codecs: { name: string; configuration?: Record<string, unknown> }[];
}

/** Stores each chunk as one frame, as the Python package's codecs do. */
export class HcCodec {
  readonly kind = "bytes_to_bytes";
  #level: number;
  #chunks?: ChunkMetadata;

  private constructor(level: number, chunks?: ChunkMetadata) {
    this.#level = level;
    this.#chunks = chunks;
  }

  static fromConfig(configuration: unknown, chunks?: ChunkMetadata): HcCodec {
    const { level = 3, ...others } = (configuration ?? {}) as { level?: number };
    refuseUnknown(others);
    return new HcCodec(whole(level, "level", 1, 19), chunks);
  }

  async encode(bytes: Uint8Array): Promise<Uint8Array> {
    const { compress } = await import("./compress.js");
    const description = this.#chunks && describe(this.#chunks, bytes);
    return compress(bytes, { level: this.#level, ...description });
  }

  async decode(frame: Uint8Array): Promise<Uint8Array> {
    return (await import("./decompress.js")).decompress(frame);
  }
}

/** Teaches zarrita.js's `registry` the codec, by its names in Zarr formats 3 and 2. */
export function register(registry: {
  set(name: string, load: () => Promise<typeof HcCodec>): unknown;
}): void {
  for (const name of ["hc", "numcodecs.hc"]) registry.set(name, async () => HcCodec);
}

/** The type and shape of the `bytes` that the codecs before this one made, as far as they are known. */
function describe({ dataType, shape, codecs }: ChunkMetadata, bytes: Uint8Array): CompressOptions {
  const [, kind, bits] = /^(int|uint|float)(\d+)$/.exec(dataType) ?? [];
  const size = Number(bits) / 8;
  if (!kind || bytes.length !== shape.reduce((product, axis) => product * axis, size)) return {};
  const isBigEndian = codecs.some(({ configuration }) => configuration?.endian === "big");
  return {
    dtype: `${isBigEndian ? ">" : "<"}${kind[0]}${size}`,
    shape: codecs.some(({ name }) => name === "transpose") ? undefined : shape,
  };
}
