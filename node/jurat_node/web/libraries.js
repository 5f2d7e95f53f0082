// All that the page takes from npm. `bundle.py` makes static/vendor/libraries.js of it.

export { decode as unpack, encode as pack } from "@msgpack/msgpack";
export { secretbox } from "@noble/ciphers/salsa.js";
export { secp256k1 } from "@noble/curves/secp256k1.js";
export { bytesToNumberBE as toNumber, equalBytes, numberToBytesBE } from "@noble/curves/utils.js";
export { hkdf } from "@noble/hashes/hkdf.js";
export { hmac } from "@noble/hashes/hmac.js";
export { sha256 } from "@noble/hashes/sha2.js";
export { keccak_256 as keccak256 } from "@noble/hashes/sha3.js";
export { bytesToHex as toHex, concatBytes, hexToBytes, randomBytes } from "@noble/hashes/utils.js";
export { HDKey } from "@scure/bip32";
export { entropyToMnemonic, mnemonicToSeedSync, validateMnemonic } from "@scure/bip39";
export { wordlist } from "@scure/bip39/wordlists/english.js";
export { encodeQR } from "qr";
