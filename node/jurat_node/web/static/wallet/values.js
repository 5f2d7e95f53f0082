// Hashes and bytes, as the wire format defines them.

import {
  concatBytes,
  hexToBytes,
  numberToBytesBE,
  pack,
  secp256k1,
  sha256,
  toNumber,
} from "../vendor/libraries.js";

export const { Point } = secp256k1;
export const CURVE_ORDER = Point.Fn.ORDER;

export function utf8(text) {
  return new TextEncoder().encode(text);
}

export function fromHex(text) {
  return hexToBytes(text.replace(/^0x/, ""));
}

/** The packer gives a number its shortest form only below 2^32, and a BigInt always 8 bytes. */
export function integer(value) {
  return -(2 ** 31) <= value && value < 2 ** 32 ? Number(value) : BigInt(value);
}

export function encode(value) {
  return pack(value, { useBigInt64: true });
}

export function digest(domain, ...parts) {
  return sha256(encode(["jurat", domain, parts]));
}

export function asId(hash) {
  return concatBytes(Uint8Array.of(0x12, 0x20), hash);
}

export function hashToScalar(domain, ...parts) {
  return (toNumber(digest(domain, ...parts)) % (CURVE_ORDER - 1n)) + 1n;
}

export function scalarBytes(scalar) {
  return numberToBytesBE(scalar, 32);
}
