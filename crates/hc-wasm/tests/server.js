// Serves the working folder on loopback, with ranges. A folder is the list of its files, as JSON.

import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };

async function answer(request) {
  const { pathname, search } = new URL(request.url, "http://localhost");
  const path = `.${pathname}`;
  if (path.endsWith("/")) return [200, Buffer.from(JSON.stringify(await readdir(path)))];
  const bytes = await readFile(path);
  const headers = { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" };
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(request.headers.range) ?? [];
  if (!first || search === "?whole") return [200, bytes, headers];
  headers["Content-Range"] = `bytes ${first}-${last}/${bytes.length}`;
  return [206, bytes.subarray(Number(first), Number(last) + 1), headers];
}

/** Returns its address. It does not keep the process alive. */
export async function serve() {
  const server = createServer(async (request, response) => {
    const [status, body, headers] = await answer(request).catch(() => [404, ""]);
    response.writeHead(status, { ...headers, "Content-Length": body.length, Connection: "close" });
    response.end(body);
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done).unref());
  return `http://127.0.0.1:${server.address().port}`;
}
