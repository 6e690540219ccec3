// The WebAssembly builds of zstd on npm, and numcodecs.js's Blosc.

import { readFileSync } from "node:fs";
import bokuweb from "@bokuweb/zstd-wasm";
import * as dweb from "@dweb-browser/zstd-wasm";
import foxglove from "@foxglove/wasm-zstd";
import { Blosc, Zstd } from "numcodecs";
import zstandard from "zstandard-wasm";
import { ZSTDDecoder } from "zstddec";

const [zstddec, numcodecs] = [new ZSTDDecoder(), new Zstd()];
await Promise.all([bokuweb.init(), foxglove.isLoaded, zstandard.loadWASM(), zstddec.init()]);
const dwebModule = new URL("zstd_wasm_bg.wasm", import.meta.resolve("@dweb-browser/zstd-wasm"));
dweb.initSync({ module: readFileSync(dwebModule) });

/** At level 3. */
export const zstdCompress = (bytes) => bokuweb.compress(bytes, 3);

/** Each takes a frame and its original's length, and returns bytes that are the caller's to keep. */
export const zstdDecoders = {
  "@bokuweb/zstd-wasm": (frame) => bokuweb.decompress(frame),
  "@dweb-browser/zstd-wasm": (frame) => dweb.decompress(frame),
  "@foxglove/wasm-zstd": (frame, length) => foxglove.decompress(frame, length),
  numcodecs: (frame) => numcodecs.decode(frame),
  "zstandard-wasm": (frame) => zstandard.decompress(frame),
  zstddec: (frame, length) => zstddec.decode(frame, length),
};

const blosc = new Blosc();
export const bloscDecode = (frame) => blosc.decode(frame);
