// Runs the page's wallet under Node. It reads `[[function, arguments], …]`, and writes each result.

import { readFileSync } from "node:fs";

const load = (path) => import(`../../node/jurat_node/web/static/${path}.js`);
const { toHex } = await load("vendor/libraries");
const { fromHex } = await load("wallet/values");
const { Key, makePhrase, readPhrase } = await load("wallet/keys");
const { draftRecord } = await load("wallet/records");
const { deriveSalt, seal, splitSalt } = await load("wallet/sealing");
const { hasRated, makeEnlistment, makeRating } = await load("wallet/rings");
const { readInvitation } = await load("wallet/invitations");

const { layouts, calls } = JSON.parse(readFileSync(0, "utf8"));
const keyOf = (secret) => new Key(fromHex(secret));
const FUNCTIONS = {
  draft: (record) => draftRecord(layouts, record),
  sign: (secret, text) => keyOf(secret).sign(text),
  phrase: (entropy) => makePhrase(fromHex(entropy)),
  address: (text) => Key.fromPhrase(readPhrase(text)).address,
  seal: (secret, network, panel, ...ballot) =>
    seal(network, panel, ...ballot, deriveSalt(network, panel, keyOf(secret))),
  split: (network, panel, voter, salt) => splitSalt(network, panel, voter, fromHex(salt)),
  enlist: (secret, ...rest) => makeEnlistment(...rest, keyOf(secret)),
  rate: (secret, ...rest) => makeRating(...rest, keyOf(secret)),
  hasRated: (secret, ...rest) => hasRated(...rest, keyOf(secret)),
  prove: (secret, ...rest) => readInvitation(secret)?.prove(...rest) ?? null,
};

const results = calls.map(([name, values]) => {
  try {
    return FUNCTIONS[name](...values);
  } catch (error) {
    return { error: error.message };
  }
});
console.log(
  JSON.stringify(results, (_, each) => (each instanceof Uint8Array ? toHex(each) : each)),
);
