import { asBytes, type Bytes } from "./bytes.js";
import { type DecodeOptions, wasm } from "./decoder.js";
import { HcError, refuseUnknown, whole } from "./error.js";
import { Handle } from "./handle.js";

export interface DecompressOptions extends DecodeOptions {
  /**
   * The most bytes to allocate; 4 GiB by default. A frame can stand for 40,000 times its size, so
   * lower this for data that you do not trust.
   */
  maxOutput?: number;
}

const MAGIC = [0x89, 0x48, 0x43, 0x1a];
const MAX_LINKS = 128;

/** The original of the first link, from those that it needs. */
export function plainBase(base: DecodeOptions["base"]): Uint8Array | undefined {
  if (base === undefined) return undefined;
  const links = [base].flat().map((link) => asBytes(link, "base"));
  whole(links.length, "the number of bases", 1, MAX_LINKS);
  const plain = links.findIndex((link) => MAGIC.some((byte, at) => link[at] !== byte));
  const frames = plain < 0 ? links : links.slice(0, plain);
  return frames.reduceRight((base, link) => decompress(link, { base }), links[plain]);
}

/** Checks `options`. The result lends them to an export, each time that it is called. */
export function lender(options: DecodeOptions): () => [base: number, codebook: number] {
  const { base, codebook, ...others } = options;
  refuseUnknown(others);
  const entries = Array.from(codebook ?? [], ([symbol, length]) => [
    whole(symbol, "a symbol", 0, 2 ** 32 - 1),
    whole(length, "a codeword's length", 1, 64),
  ]);
  const baseBytes = plainBase(base);
  const table = codebook && asBytes(new Uint32Array(entries.flat()), "codebook");
  return () => [wasm.lend(baseBytes), wasm.lend(table)];
}

function newDecoder(options: DecodeOptions): Handle {
  const lend = lender(options);
  return new Handle(
    wasm.call((rust) => rust.decoder_new(...lend())),
    (decoder) => wasm.call((rust) => rust.decoder_free(decoder)),
  );
}

/** The last decoder without options that succeeded, for its buffers. */
const idle: Handle[] = [];

/**
 * The original bytes of one frame, or of several in a row.
 *
 * @throws {HcError} For damage, a missing or wrong base or codebook, or more than `maxOutput`.
 */
export function decompress(
  frames: Bytes,
  options: DecompressOptions = {},
): Uint8Array<ArrayBuffer> {
  const { maxOutput = 2 ** 32, ...others } = options;
  return decode(frames, others, whole(maxOutput, "maxOutput"), (length) => new Uint8Array(length));
}

/**
 * Decompresses to the front of `out`, which saves an allocation, and returns how many bytes.
 *
 * @throws {HcError} As {@link decompress}, and if `out` is too small. It then holds nothing of use.
 */
export function decompressInto(frames: Bytes, out: Bytes, options: DecodeOptions = {}): number {
  const room = asBytes(out, "out");
  return decode(frames, options, room.length, (length) => room.subarray(0, length)).length;
}

function decode<Out extends Uint8Array>(
  frames: Bytes,
  options: DecodeOptions,
  room: number,
  allocate: (length: number) => Out,
): Out {
  const input = asBytes(frames, "frames");
  const pool = Object.keys(options).length === 0 ? idle : undefined;
  const decoder = pool?.pop() ?? newDecoder(options);
  try {
    wasm.call((rust) => rust.decoder_push(decoder.address, wasm.lend(input)));
    const length = wasm.call((rust) => rust.decoder_length(decoder.address));
    if (length > room) {
      throw new HcError(`the output needs ${length} bytes, and there is room for ${room}`);
    }
    const out = allocate(length);
    let filled = 0;
    const append = (segment: Uint8Array) => {
      out.set(segment, filled);
      filled += segment.length;
    };
    while (wasm.call((rust) => rust.decoder_next(decoder.address), append));
    wasm.call((rust) => rust.decoder_finish(decoder.address));
    pool?.push(decoder);
    return out;
  } finally {
    if (!idle.includes(decoder)) decoder.free();
  }
}

/**
 * As the web's `DecompressionStream`, for `pipeThrough`. Each chunk that comes out is a segment
 * that has been checked. None is decoded before it is asked for, so memory stays bounded.
 *
 * Damage, or an end inside a frame, errors the stream with an {@link HcError}.
 */
export class HcDecompressionStream {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<Bytes>;

  constructor(options: DecodeOptions = {}) {
    const decoder = newDecoder(options);
    // A stream that transforms would have to decode all of a chunk at once. This one only queues,
    // and copies, since a writer may reuse its buffer.
    const { readable, writable } = new TransformStream<Bytes, Uint8Array>({
      transform: (chunk, queue) => queue.enqueue(asBytes(chunk, "a chunk").slice()),
    });
    const input = readable.getReader();

    async function pull(output: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>) {
      const enqueue = (segment: Uint8Array) => output.enqueue(segment.slice());
      while (!wasm.call((rust) => rust.decoder_next(decoder.address), enqueue)) {
        const { done, value } = await input.read();
        if (done) {
          wasm.call((rust) => rust.decoder_finish(decoder.address));
          decoder.free();
          return output.close();
        }
        wasm.call((rust) => rust.decoder_push(decoder.address, wasm.lend(value)));
      }
    }

    function cancel(reason: unknown) {
      decoder.free();
      return input.cancel(reason);
    }

    this.writable = writable;
    this.readable = new ReadableStream({
      pull: (output) =>
        pull(output).catch(async (error) => {
          await cancel(error);
          throw error;
        }),
      cancel,
    });
  }
}
