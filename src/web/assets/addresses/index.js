// Reads the addresses to invite from pasted text or a file.

export { decode } from "./decode.js";
export { readAddresses } from "./read.js";
