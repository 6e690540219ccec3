/** An `ArrayBuffer`, or a typed array or other view of one. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

export function isBytes(data: unknown): data is Bytes {
  // By tag, since a buffer from another frame or context is no instance of our class.
  return ArrayBuffer.isView(data) || /^(Shared)?ArrayBuffer$/.test(tagOf(data));
}

/** The name of a built-in class, such as `Float32Array`. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Views `data` without a copy. */
export function asBytes(data: Bytes, name: string): Uint8Array {
  if (!isBytes(data)) {
    throw new TypeError(`${name} must be an ArrayBuffer or a typed array, not ${tagOf(data)}`);
  }
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}

export function concat(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const all = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    all.set(part, offset);
    offset += part.length;
  }
  return all;
}
