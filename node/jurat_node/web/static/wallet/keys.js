// An account's private key, and the phrase from which it follows.

import {
  concatBytes,
  entropyToMnemonic,
  HDKey,
  hmac,
  keccak256,
  mnemonicToSeedSync,
  secp256k1,
  sha256,
  toHex,
  validateMnemonic,
  wordlist,
} from "../vendor/libraries.js";
import { digest, utf8 } from "./values.js";

export const ENTROPY_BYTES = 16;
const FIRST_ACCOUNT = "m/44'/60'/0'/0/0";
const RECOVERY_OFFSET = 27;

export class Key {
  #secret;

  constructor(secret = secp256k1.utils.randomSecretKey()) {
    this.#secret = secret;
    this.address = `0x${toHex(keccak256(secp256k1.getPublicKey(secret, false).slice(1)).slice(12))}`;
  }

  static fromPhrase(phrase) {
    return new Key(
      HDKey.fromMasterSeed(mnemonicToSeedSync(phrase)).derive(FIRST_ACCOUNT).privateKey,
    );
  }

  /** EIP-191. The library puts the recovery byte first, and Ethereum last. */
  sign(text) {
    const message = utf8(text);
    const prefix = utf8(`\x19Ethereum Signed Message:\n${message.length}`);
    const hash = keccak256(concatBytes(prefix, message));
    const signed = secp256k1.sign(hash, this.#secret, { prehash: false, format: "recovered" });
    return Uint8Array.of(...signed.slice(1), signed[0] + RECOVERY_OFFSET);
  }

  /** A secret that follows from the key: the same that a node derives from it. */
  derive(domain, ...parts) {
    return hmac(sha256, this.#secret, digest(domain, ...parts));
  }
}

export function makePhrase(entropy) {
  return entropyToMnemonic(entropy, wordlist);
}

/** Takes a phrase as people copy it: in capitals, on several lines, numbered or with commas. */
export function readPhrase(text) {
  const words =
    text
      .normalize("NFKD")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  const stray = words.findIndex((word) => !wordlist.includes(word));
  if (stray >= 0) throw new Error(`Word ${stray + 1} is not one that a phrase can have.`);
  if (![12, 15, 18, 21, 24].includes(words.length)) {
    throw new Error(`A phrase has 12 words, or up to 24 in threes. This has ${words.length}.`);
  }
  if (!validateMnemonic(words.join(" "), wordlist)) {
    throw new Error("These words do not fit together: one is wrong, or two have changed places.");
  }
  return words.join(" ");
}
