export * from "./compress.js";
export * from "./decode.js";
