import { asBytes } from "./bytes.js";
import type { Readable } from "./instance.js";
import type { RangeSource } from "./sources.js";

const PAGE = 64 << 10;
/** How many pages stay for the next read: more than a segment with repeats, which it may need again. */
const KEPT = 160;

/**
 * Lets the module, which cannot wait, read a source that must be awaited: a call that misses a
 * page fails, and runs again once that has come. Each request that goes on from the last is twice
 * as long, so a long read takes few requests and few runs.
 */
export class Pages implements Readable {
  readonly length: number;
  #source: RangeSource;
  /** By their numbers, the oldest first. */
  #kept = new Map<number, Uint8Array>();
  /** Those of the running call, and the first ones that it has missed. */
  #held = this.#kept;
  #missed?: { first: number; end: number };

  constructor(source: RangeSource) {
    this.length = source.size;
    this.#source = source;
  }

  copyTo(out: Uint8Array, offset: number): boolean {
    if (offset + out.length > this.length) return false;
    for (let filled = 0; filled < out.length;) {
      const number = Math.floor((offset + filled) / PAGE);
      const page = this.#held.get(number);
      if (!page) {
        this.#missed ??= { first: number, end: Math.ceil((offset + out.length) / PAGE) };
        return false;
      }
      const part = page.subarray((offset + filled) % PAGE).subarray(0, out.length - filled);
      out.set(part, filled);
      filled += part.length;
    }
    return true;
  }

  /** Runs `call` until it misses nothing. Any number of these may be under way. */
  async supply<T>(call: () => T): Promise<T> {
    const held = new Map(this.#kept);
    let last = { first: -1, end: -1 };
    for (;;) {
      this.#held = held;
      try {
        return call();
      } catch (error) {
        if (!this.#missed) throw error;
        let { first, end } = this.#missed;
        if (first === last.end) end = Math.max(end, first + 2 * (last.end - last.first));
        last = { first, end };
      } finally {
        this.#missed = undefined;
        this.#held = this.#kept = new Map([...held].slice(-KEPT));
      }
      await this.#fetch(last.first, last.end, held);
    }
  }

  async #fetch(first: number, end: number, held: Map<number, Uint8Array>) {
    const [from, to] = [first * PAGE, Math.min(end * PAGE, this.length)];
    const bytes = asBytes(await this.#source.read(from, to), "what the source reads");
    if (bytes.length !== to - from) {
      throw new Error(`the source gave ${bytes.length} bytes for the range from ${from} to ${to}`);
    }
    for (let offset = 0; offset < bytes.length; offset += PAGE) {
      held.set(first + offset / PAGE, bytes.slice(offset, offset + PAGE));
    }
  }
}
