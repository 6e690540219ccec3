/** Damaged or foreign data, or a request that the data or the codec cannot meet. */
export class HcError extends Error {
  override name = "HcError";
}

/** WebAssembly would round or wrap any other number in silence. */
export function whole(value: number, name: string, least = 0, most = 2 ** 53 - 1): number {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
  }
  return value;
}

/** A misspelt option would have no effect. */
export function refuseUnknown(options: object): void {
  for (const name of Object.keys(options)) throw new TypeError(`there is no option "${name}"`);
}

export async function fetchOrThrow(url: URL | string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`${url} answered with status ${response.status}`);
  return response;
}
