import { type DecodeOptions, wasm } from "./decoder.js";
import { lender } from "./decompress.js";
import { whole } from "./error.js";
import { Handle } from "./handle.js";
import { Pages } from "./pages.js";
import { rangeSource, type Source } from "./sources.js";

/** The most that one call decodes. It bounds the module's memory, which never shrinks. */
const PIECE = 8 << 20;

/** The original of a file of frames, of which any part can be read. */
export interface HcFile {
  /** Of the original, in bytes. */
  readonly length: number;
  /** The type that its writer declared, as NumPy prints it: `float32`, or `>i2`. */
  readonly dtype?: string;
  /** The shape that its writer declared. */
  readonly shape?: readonly number[];
  readonly fortranOrder: boolean;
  /**
   * The original bytes from `start` up to `end`, by default to the last. It needs only the blocks
   * that hold them, and in a segment with repeats those before.
   *
   * @throws {RangeError} If they are not all there.
   * @throws {HcError} For damage to those blocks. Other reads are not affected.
   */
  read(start?: number, end?: number): Promise<Uint8Array<ArrayBuffer>>;
  /** Frees its tables now, and not when it is collected. */
  close(): void;
}

/**
 * Opens a file for reading by position. That reads the start and the end of each frame.
 *
 * @throws {HcError} If those are damaged. What the source throws passes through.
 */
export async function open(source: Source, options: DecodeOptions = {}): Promise<HcFile> {
  const lend = lender(options);
  const pages = new Pages(await rangeSource(source));
  const address = await pages.supply(() =>
    wasm.call((rust) => rust.reader_new(wasm.lend(pages), ...lend())),
  );
  const reader = new Handle(address, freeReader);
  const length = wasm.call((rust) => rust.reader_length(address));
  return {
    length,
    ...describe(address),
    async read(start = 0, end = length) {
      const out = new Uint8Array(whole(end, "end", 0, length) - whole(start, "start", 0, end));
      for (let from = start; from < end;) {
        // Pieces end where segments mostly do.
        const size = Math.min(end - from, PIECE - (from % PIECE));
        await pages.supply(() =>
          wasm.call(
            (rust) => rust.reader_read(reader.address, from, size),
            (bytes) => out.set(bytes, from - start),
          ),
        );
        from += size;
      }
      return out;
    },
    close: () => reader.free(),
  };
}

function freeReader(reader: number) {
  wasm.call((rust) => rust.reader_free(reader));
}

function describe(reader: number): Pick<HcFile, "dtype" | "shape" | "fortranOrder"> {
  const sent: ArrayBuffer[] = [];
  const isFortranOrder = wasm.call(
    (rust) => rust.reader_describe(reader),
    (bytes) => sent.push(bytes.slice().buffer),
  );
  const [dtype, shape] = sent;
  return {
    dtype: dtype && new TextDecoder().decode(dtype),
    shape: shape && Array.from(new BigUint64Array(shape), Number),
    fortranOrder: Boolean(isFortranOrder),
  };
}
