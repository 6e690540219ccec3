// A WebAssembly module, and what it imports. src/host.rs is the other side.

import { fetchOrThrow, HcError } from "./error.js";

/** Bytes that the module reads by position. */
export interface Readable {
  readonly length: number;
  /** Returns whether the bytes were there. */
  copyTo(out: Uint8Array, offset: number): boolean;
}

/** Takes a view of the module's memory, which is valid only until it returns. */
export type Receiver = (bytes: Uint8Array) => void;

export class Instance<Exports> {
  #exports!: Exports & { memory: WebAssembly.Memory };
  #lent = new Map<number, Readable>();
  #lastId = 0;
  #receive?: Receiver;
  #failure?: unknown;

  static async load<Exports>(url: URL): Promise<Instance<Exports>> {
    const self = new Instance<Exports>();
    const { instance } = await WebAssembly.instantiate(await download(url), { host: self.#host() });
    self.#exports = instance.exports as Exports & { memory: WebAssembly.Memory };
    return self;
  }

  /** Runs an export, hands what it sends to `receive`, and throws what it reports. */
  call<T>(work: (exports: Exports) => T, receive?: Receiver): T {
    this.#receive = receive;
    const result = work(this.#exports);
    const failure = this.#failure;
    this.#receive = this.#failure = undefined;
    if (failure) throw failure;
    return result;
  }

  /** The number by which an export takes `source`, and later releases it. 0 is none. */
  lend(source: Uint8Array | Readable | undefined): number {
    if (!source) return 0;
    do this.#lastId = (this.#lastId % 2 ** 30) + 1;
    while (this.#lent.has(this.#lastId));
    this.#lent.set(this.#lastId, source instanceof Uint8Array ? readable(source) : source);
    return this.#lastId;
  }

  // None of these may throw: that would skip Rust's destructors, and leak its stack.
  #host(): WebAssembly.ModuleImports {
    // Addresses arrive signed, and each growth of the memory replaces its buffer.
    const view = (address: number, length: number) =>
      new Uint8Array(this.#exports.memory.buffer, address >>> 0, length >>> 0);
    const guarded = <T>(work: () => T) => {
      try {
        return work();
      } catch (error) {
        this.#failure ??= error;
      }
    };
    return {
      size: (id: number) => this.#lent.get(id)?.length,
      fill: (id: number, offset: number, to: number, length: number) =>
        guarded(() => this.#lent.get(id)?.copyTo(view(to, length), offset)),
      release: (id: number) => this.#lent.delete(id),
      output: (from: number, length: number) => guarded(() => this.#receive?.(view(from, length))),
      fail: (message: number, length: number) => {
        this.#failure ??= new HcError(new TextDecoder().decode(view(message, length)));
      },
    };
  }
}

function readable(bytes: Uint8Array): Readable {
  return {
    length: bytes.length,
    copyTo(out, offset) {
      const part = bytes.subarray(offset, offset + out.length);
      out.set(part);
      return part.length === out.length;
    },
  };
}

async function download(url: URL): Promise<BufferSource> {
  if (url.protocol === "file:") {
    // Node cannot fetch a file. The variable keeps bundlers from looking for the module.
    const fs = "node:fs/promises";
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ fs)).readFile(url);
  }
  return (await fetchOrThrow(url)).arrayBuffer();
}
