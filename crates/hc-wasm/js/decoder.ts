// The module that decodes, and the options of all who use it.

import { asBytes, type Bytes } from "./bytes.js";
import { refuseUnknown, whole } from "./error.js";
import { Instance } from "./instance.js";

/** Those of src/decode.rs and src/range.rs. */
interface Exports {
  decoder_new(base: number, codebook: number): number;
  decoder_push(decoder: number, bytes: number): void;
  decoder_length(decoder: number): number;
  decoder_next(decoder: number): number;
  decoder_finish(decoder: number): void;
  decoder_free(decoder: number): void;
  reader_new(frames: number, base: number, codebook: number): number;
  reader_length(reader: number): number;
  reader_describe(reader: number): number;
  reader_read(reader: number, offset: number, length: number): void;
  reader_free(reader: number): void;
}

export const wasm = await Instance.load<Exports>(new URL("./decode.wasm", import.meta.url));

/** What some frames need beside their own bytes. */
export interface DecodeOptions {
  /** The plain bytes of the file that the frames were written against. */
  base?: Bytes;
  /** The codebook that they were written with: each entry's symbol and codeword length, in order. */
  codebook?: Iterable<readonly [symbol: number, length: number]>;
}

/** Checks `options`. The result lends them to an export, each time that it is called. */
export function lender(options: DecodeOptions): () => [base: number, codebook: number] {
  const { base, codebook, ...others } = options;
  refuseUnknown(others);
  const entries = Array.from(codebook ?? [], ([symbol, length]) => [
    whole(symbol, "a symbol", 0, 2 ** 32 - 1),
    whole(length, "a codeword's length", 1, 64),
  ]);
  const baseBytes = base === undefined ? undefined : asBytes(base, "base");
  const table = codebook && asBytes(new Uint32Array(entries.flat()), "codebook");
  return () => [wasm.lend(baseBytes), wasm.lend(table)];
}
