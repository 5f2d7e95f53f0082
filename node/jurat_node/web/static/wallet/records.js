// Encoding a record from its payload in JSON, so that the page signs only bytes of its own making.

import { sha256, toHex } from "../vendor/libraries.js";
import { asId, encode, fromHex, integer } from "./values.js";

const MILLION = 1_000_000n;
const UNITS = { d: 86_400_000n, h: 3_600_000n, m: 60_000n, s: 1000n, ms: 1n };

const SCALARS = {
  address: (text) => fromHex(expect(text, /^0x[0-9a-f]{40}$/i, "an address in full")),
  id: (text) => fromHex(expect(text, /^(0x)?[0-9a-f]{68}$/i, "an id in full")),
  hex: (bytes) => (bytes instanceof Uint8Array ? bytes : fromHex(bytes)),
  amount: (text) => integer(readMillionths(text)),
  share: (number) => Math.round(number * Number(MILLION)),
  period: (text) => integer(readPeriod(text)),
  timestamp: (text) => integer(Date.parse(text)),
  integer: (number) => integer(expectExact(number)),
  string: (text) => text.toWellFormed(),
  boolean: (truth) => truth,
};

/** `text` is what the author signs. `layouts` are those of `web/layouts.py`. */
export function draftRecord(layouts, { network, kind, author, expiry, payload }) {
  const fields = toWire(layouts[kind], payload);
  const body = encode([fromHex(network), kind, fromHex(author), integer(expiry), fields]);
  const id = toHex(asId(sha256(body)));
  return { body, text: `Jurat record\nNetwork: ${network}\nKind: ${kind}\nId: ${id}` };
}

function toWire(layout, value) {
  if (layout.optional) return value === null ? null : toWire(layout.optional, value);
  if (layout.list) return value.map((item) => toWire(layout.list, item));
  if (!layout.fields) return SCALARS[layout](value);
  return layout.fields.map(([name, inner, usual]) =>
    toWire(inner, value[name] === undefined ? usual : value[name]),
  );
}

export function readMillionths(text) {
  const number = expect(String(text).trim(), /^(?=\.?\d)\d*(\.\d{0,6}0*)?$/, "an amount");
  const [whole, fraction = ""] = number.split(".");
  return BigInt(whole) * MILLION + BigInt(fraction.padEnd(6, "0").slice(0, 6));
}

function readPeriod(text) {
  const period = expect(text.trim().toLowerCase(), /^([\d.]+ ?(ms|[dhms]) ?)+$/, "a period");
  const parts = [...period.matchAll(/([\d.]+) ?(ms|[dhms])/g)];
  return parts.reduce((sum, [, n, unit]) => sum + (readMillionths(n) * UNITS[unit]) / MILLION, 0n);
}

function expectExact(number) {
  if (!Number.isSafeInteger(number))
    throw new Error(`${number} is not an exact whole number here.`);
  return number;
}

function expect(text, form, meaning) {
  if (!form.test(text)) throw new Error(`“${text}” is not ${meaning}.`);
  return text;
}
