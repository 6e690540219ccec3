// The cases, by name. Each takes the address of the server, and runs in Node and in the browser.

import calls from "./calls.js";
import golden from "./golden.js";
import ranges from "./ranges.js";
import streams from "./streams.js";
import zarr from "./zarr.js";

export default { ...golden, ...calls, ...streams, ...ranges, ...zarr };
