import { asBytes, type Bytes, concat, tagOf } from "./bytes.js";
import { plainBase } from "./decompress.js";
import type { DecodeOptions } from "./decoder.js";
import { refuseUnknown, whole } from "./error.js";
import { Handle } from "./handle.js";
import { Instance } from "./instance.js";

/** Those of src/encode.rs. */
interface Exports {
  encoder_new(
    level: number,
    symbols: number,
    dtype: number,
    shape: number,
    base: number,
    repeats: number,
    smallBlocks: boolean,
  ): number;
  encoder_write(encoder: number, bytes: number): void;
  encoder_finish(encoder: number): void;
  encoder_free(encoder: number): void;
}

const wasm = await Instance.load<Exports>(new URL("./encode.wasm", import.meta.url));

const SYMBOLS = ["auto", "u8", "u16", "u32", "words"] as const;
const MAX_AXES = 64;

export interface CompressOptions {
  /** How hard to look for repeats, from 1 to 19; 3 by default. */
  level?: number;
  /** How the bytes are cut, in place of a header or a typed array's own type. */
  symbols?: (typeof SYMBOLS)[number];
  /** The type of the elements, as NumPy names it: `float32`, `bfloat16` or `>i2`. */
  dtype?: string;
  /** The elements along each axis, in C order. The first may be -1, for as many as there are. */
  shape?: readonly number[];
  /** Whether to code repeats as copies. By default they are where that pays well. */
  repeats?: boolean;
  /** Writes a larger frame without repeats, which is quicker to read at random. */
  smallBlocks?: boolean;
  /** An earlier file. Only the differences are kept, and decompressing needs it too. */
  base?: DecodeOptions["base"];
}

/**
 * Compresses `data` into one frame. A typed array's type guides the coding, and is recorded.
 * Plain bytes are known by their header, such as that of .npy or safetensors, or else by samples.
 *
 * @throws {HcError} For an unknown `dtype`, a `shape` that `data` does not have, or a damaged `base`.
 */
export function compress(data: Bytes, options: CompressOptions = {}): Uint8Array<ArrayBuffer> {
  const bytes = asBytes(data, "data");
  const own = (options.symbols ?? "auto") === "auto" ? dtypeOf(data) : undefined;
  const encoder = newEncoder({ ...options, dtype: options.dtype ?? own });
  const parts: Uint8Array[] = [];
  const keep = (part: Uint8Array) => parts.push(part.slice());
  try {
    wasm.call((rust) => rust.encoder_write(encoder.address, wasm.lend(bytes)), keep);
    wasm.call((rust) => rust.encoder_finish(encoder.take()), keep);
  } finally {
    encoder.free();
  }
  return concat(parts);
}

/** As the web's `CompressionStream`. It writes one frame, and takes its chunks as plain bytes. */
export class HcCompressionStream extends TransformStream<Bytes, Uint8Array<ArrayBuffer>> {
  constructor(options: CompressOptions = {}) {
    const encoder = newEncoder(options);
    super({
      transform: (chunk, output) =>
        wasm.call(
          (rust) => rust.encoder_write(encoder.address, wasm.lend(asBytes(chunk, "a chunk"))),
          (part) => output.enqueue(part.slice()),
        ),
      flush: (output) =>
        wasm.call(
          (rust) => rust.encoder_finish(encoder.take()),
          (part) => output.enqueue(part.slice()),
        ),
    });
  }
}

/** A `Uint8Array` may hold anything, and so has none. */
function dtypeOf(data: Bytes): string | undefined {
  const dtype = /^(?:Big)?((?:Int|Uint|Float)\d+)Array$/.exec(tagOf(data))?.[1]?.toLowerCase();
  return dtype === "uint8" ? undefined : dtype;
}

function newEncoder(options: CompressOptions): Handle {
  const { level = 3, symbols = "auto", dtype, shape, ...more } = options;
  const { repeats, smallBlocks, base, ...others } = more;
  refuseUnknown(others);
  if (!SYMBOLS.includes(symbols)) {
    throw new RangeError(`symbols must be one of ${SYMBOLS.join(", ")}, not ${symbols}`);
  }
  if (symbols !== "auto" && (dtype ?? shape ?? base) !== undefined) {
    throw new TypeError("symbols cannot be used with dtype, shape or base");
  }
  if (repeats && smallBlocks) {
    throw new TypeError("repeats cannot be used with smallBlocks, which decode alone");
  }
  whole(shape?.length ?? 0, "the number of axes", 0, MAX_AXES);
  const text = (name?: string) => (name === undefined ? undefined : new TextEncoder().encode(name));
  const axis = (length: number, at: number) => BigInt(whole(length, "an axis", at ? 0 : -1));
  const [axes, baseBytes] = [shape && BigInt64Array.from(shape, axis), plainBase(base)];
  const address = wasm.call((rust) =>
    rust.encoder_new(
      whole(level, "level", 1, 19),
      wasm.lend(text(symbols)),
      wasm.lend(text(dtype ?? (shape && "uint8"))),
      wasm.lend(axes && asBytes(axes, "shape")),
      wasm.lend(baseBytes),
      repeats === undefined ? -1 : Number(Boolean(repeats)),
      Boolean(smallBlocks),
    ),
  );
  return new Handle(address, (encoder) => wasm.call((rust) => rust.encoder_free(encoder)));
}
