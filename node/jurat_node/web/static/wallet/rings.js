// A reviewer's ring signatures: `reviews/rings.py`, with what `reviewers.py` and `ratings.py` sign.
// An assignment is as `ring_list` gives it.

import { concatBytes, equalBytes, toHex, toNumber } from "../vendor/libraries.js";
import { digest, fromHex, hashToScalar, Point, scalarBytes } from "./values.js";

export function makeEnlistment(network, account, key) {
  const secret = deriveRingSecret(network, key);
  const ringKey = computeRingKey(secret);
  const offer = digest("review offer", fromHex(network));
  return { key: ringKey, proof: signInRing(secret, [ringKey], fromHex(account), offer) };
}

export function makeRating(network, assignment, rating, key) {
  const [secret, ring] = [deriveRingSecret(network, key), assignment.ring.map(fromHex)];
  const message = digest("rating", fromHex(network), rating);
  const signature = signInRing(secret, ring, getScope(assignment), message);
  return { panel: assignment.panel, juror: assignment.juror.address, rating, signature };
}

/** Only the reviewer's own key can tell. */
export function hasRated(network, assignment, key) {
  const image = computeImage(deriveRingSecret(network, key), getScope(assignment));
  return assignment.images.includes(toHex(image.toBytes()));
}

function signInRing(secret, ring, scope, message) {
  const ringKey = computeRingKey(secret);
  const own = ring.findIndex((key) => equalBytes(key, ringKey));
  if (own < 0) throw new Error("You were drawn for this review with another key than this one.");
  const image = computeImage(secret, scope);
  const context = digest("ring context", ring, scope, image.toBytes(), message);
  const link = (left, right) =>
    hashToScalar("ring challenge", context, left.toBytes(), right.toBytes());
  const responses = ring.map((_, n) => hashToScalar("ring nonce", scalarBytes(secret), context, n));

  const [nonce, challenges] = [responses[own], []];
  let challenge = link(Point.BASE.multiply(nonce), hashToPoint(scope, ringKey).multiply(nonce));
  for (let step = 1; step < ring.length; step++) {
    const member = (own + step) % ring.length;
    const [key, response] = [ring[member], responses[member]];
    challenges[member] = challenge;
    challenge = link(
      Point.BASE.multiply(response).add(Point.fromBytes(key).multiply(challenge)),
      hashToPoint(scope, key).multiply(response).add(image.multiply(challenge)),
    );
  }
  challenges[own] = challenge;
  responses[own] = Point.Fn.create(nonce - challenge * secret);
  return {
    image: image.toBytes(),
    challenge: scalarBytes(challenges[0]),
    responses: responses.map(scalarBytes),
  };
}

function deriveRingSecret(network, key) {
  return toNumber(key.derive("ring key", fromHex(network)));
}

function computeRingKey(secret) {
  return Point.BASE.multiply(secret).toBytes();
}

function computeImage(secret, scope) {
  return hashToPoint(scope, computeRingKey(secret)).multiply(secret);
}

function getScope({ panel, juror }) {
  return concatBytes(fromHex(panel), fromHex(juror.address));
}

function hashToPoint(scope, key) {
  for (let attempt = 0; ; attempt++) {
    try {
      return Point.fromBytes(Uint8Array.of(2, ...digest("ring base", scope, key, attempt)));
    } catch {
      // Half of all numbers are no point's x.
    }
  }
}
