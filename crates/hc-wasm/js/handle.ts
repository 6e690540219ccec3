const forgotten = new FinalizationRegistry((free: () => void) => free());

/** An object in a module's memory. It is freed once: by `free`, or else after this is collected. */
export class Handle {
  #address: number;
  #free: (address: number) => void;

  /** `free` must not close over the handle, which would then never be collected. */
  constructor(address: number, free: (address: number) => void) {
    this.#address = address;
    this.#free = free;
    forgotten.register(this, free.bind(undefined, address), this);
  }

  get address(): number {
    if (!this.#address) throw new TypeError("it has been closed");
    return this.#address;
  }

  /** For an export that frees the object. */
  take(): number {
    const address = this.address;
    this.#address = 0;
    forgotten.unregister(this);
    return address;
  }

  free(): void {
    if (this.#address) this.#free(this.take());
  }
}
