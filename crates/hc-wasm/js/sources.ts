// Where a file's bytes come from.

import { asBytes, type Bytes, isBytes, tagOf } from "./bytes.js";
import { fetchOrThrow, whole } from "./error.js";

/** Compressed bytes that are read by position, such as those of an object store. */
export interface RangeSource {
  readonly size: number;
  /** All the bytes from `start` up to `end`. */
  read(start: number, end: number): Bytes | Promise<Bytes>;
}

/** Frames in memory, a `Blob` or `File`, the URL of a server that takes ranges, or your own source. */
export type Source = Bytes | Blob | URL | string | RangeSource;

export async function rangeSource(source: Source): Promise<RangeSource> {
  if (typeof source === "string" || source instanceof URL) return overHttp(source);
  if (isBytes(source)) {
    const bytes = asBytes(source, "source");
    return { size: bytes.length, read: (start, end) => bytes.subarray(start, end) };
  }
  if (source instanceof Blob) {
    return { size: source.size, read: (start, end) => source.slice(start, end).arrayBuffer() };
  }
  if (typeof source?.read !== "function") {
    throw new TypeError(
      `source must be bytes, a Blob, a URL or a RangeSource, not ${tagOf(source)}`,
    );
  }
  whole(source.size, "the source's size");
  return source;
}

/** Across origins, these requests need no exposed header. */
async function overHttp(url: URL | string): Promise<RangeSource> {
  const size = (await fetchOrThrow(url, { method: "HEAD" })).headers.get("Content-Length");
  if (size === null) throw new Error(`${url} does not tell its length`);
  return {
    size: Number(size),
    async read(start, end) {
      const response = await fetchOrThrow(url, { headers: { Range: `bytes=${start}-${end - 1}` } });
      if (response.status !== 206 && end - start < Number(size)) {
        await response.body?.cancel();
        throw new Error(`${url} does not serve ranges: fetch it whole, and open its bytes`);
      }
      return response.arrayBuffer();
    },
  };
}
