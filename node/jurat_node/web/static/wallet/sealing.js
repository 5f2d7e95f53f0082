// Sealing a ballot, and splitting its salt among the custodians: `juries/sealing.py` and
// `juries/escrow.py`, for a voter with no node. A panel is as `panel_get` gives it.

import { numberToBytesBE, secretbox, sha256, toNumber } from "../vendor/libraries.js";
import { digest, fromHex, hashToScalar, Point, utf8 } from "./values.js";

const PADDING_BYTES = 256;
const NONCE_BYTES = 24;
const SHARE_BYTES = 33;
const PRIME = 2n ** 256n + 297n;

export function deriveSalt(network, panel, key) {
  return key.derive("ballot salt", fromHex(network), fromHex(panel.case), panel.round);
}

export function seal(network, panel, voter, choice, assessment, salt) {
  const text = utf8(assessment);
  const plain = new Uint8Array(Math.ceil(text.length / PADDING_BYTES) * PADDING_BYTES).fill(0x20);
  plain.set(text);
  const place = [fromHex(network), fromHex(panel.case), panel.round, fromHex(voter)];
  const commitment = digest("ballot", ...place, choice, plain, salt);
  return { commitment, box: secretbox(salt, commitment.slice(0, NONCE_BYTES)).seal(plain) };
}

export function splitSalt(network, { id, custody }, voter, salt) {
  const scope = digest("escrow", fromHex(network), fromHex(id), fromHex(voter));
  const coefficients = Array.from({ length: custody.threshold }, (_, power) =>
    toNumber(power ? digest("escrow coefficient", salt, scope, power) : salt),
  );
  const secret = hashToScalar("escrow sender", salt, scope);
  const lock = (custodian, index) => {
    const height = coefficients.reduceRight(
      (sum, each) => (sum * BigInt(index) + each) % PRIME,
      0n,
    );
    const share = numberToBytesBE(height, SHARE_BYTES);
    const agreed = sha256(Point.fromHex(custodian.key).multiply(secret).toBytes());
    const box = secretbox(digest("escrow box", scope, index, agreed), new Uint8Array(NONCE_BYTES));
    return { box: box.seal(share), check: digest("escrow share", scope, index, share) };
  };
  return {
    sender: Point.BASE.multiply(secret).toBytes(),
    shares: custody.custodians.map((custodian, place) => lock(custodian, place + 1)),
  };
}
