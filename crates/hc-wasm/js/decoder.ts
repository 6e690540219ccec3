// The module that decodes, and the options of all who use it.

import type { Bytes } from "./bytes.js";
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
  /**
   * The file that the frames were written against, plain or compressed. If that has a base itself,
   * this is a list of both, and so on.
   */
  base?: Bytes | readonly Bytes[];
  /** The codebook that they were written with: each entry's symbol and codeword length, in order. */
  codebook?: Iterable<readonly [symbol: number, length: number]>;
}
