// "hc-codec/decode": all but compressing, whose module is then never loaded.

export type { Bytes } from "./bytes.js";
export type { DecodeOptions } from "./decoder.js";
export {
  decompress,
  decompressInto,
  type DecompressOptions,
  HcDecompressionStream,
} from "./decompress.js";
export { HcError } from "./error.js";
export { type HcFile, open } from "./file.js";
export type { RangeSource, Source } from "./sources.js";
