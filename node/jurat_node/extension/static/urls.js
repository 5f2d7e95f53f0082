// The rules' spelling of a URL that the browser has read, as in `jurat_protocol/urls.py`.

import { TRACKER } from "./tables.js";

const IS_TRACKER = new RegExp(`^(?:${TRACKER})$`, "i");
const ROUTE = /^#(?:!\/?|\/)([^?#]*)\??([^#]*)/;
const ESCAPED_OR_UNSAFE = /%([0-9A-Fa-f]{2})|[^\w.~!$&'()*+,;=:@/?-]/g;
const ESCAPED_OR_RESERVED = /%([0-9A-Fa-f]{2})|[^\w.~-]/g;

export function normaliseUrl({ hostname, port, pathname, search }) {
  const site = normaliseHost(hostname) + (["", "0", "443"].includes(port) ? "" : `:${port}`);
  const query = normaliseQuery(search.slice(1));
  return `https://${site}${normalisePath(pathname)}${query && "?"}${query}`;
}

export function readRoute({ hash }) {
  const route = ROUTE.exec(hash);
  if (!route) return "";
  const [path, query] = [normalisePath(route[1]), normaliseQuery(route[2])];
  if (query) return `#${path}?${query}`;
  return path === "/" ? "" : `#${path}`;
}

export const nameOf = (field) => field.split("=", 1)[0];

function normaliseHost(host) {
  if (host.startsWith("[")) return host;
  const labels = host.replace(ESCAPED_OR_RESERVED, writeOctet).split(".");
  while (labels.at(-1) === "") labels.pop();
  while (labels.length > 2 && labels[0] === "www") labels.shift();
  return labels.join(".");
}

function normalisePath(path) {
  const segments = [];
  for (const segment of normaliseEscapes(path.replaceAll("\\", "/")).split("/")) {
    if (segment === "..") segments.pop();
    else if (segment && segment !== ".") segments.push(segment);
  }
  return `/${segments.join("/")}`;
}

function normaliseQuery(query) {
  return normaliseEscapes(query)
    .split("&")
    .filter((field) => field && !IS_TRACKER.test(nameOf(field)))
    .sort((a, b) => (nameOf(a) > nameOf(b)) - (nameOf(a) < nameOf(b)))
    .join("&");
}

const normaliseEscapes = (text) => text.replace(ESCAPED_OR_UNSAFE, writeOctet);

/** The browser has escaped all but ASCII, so a character is an octet. */
function writeOctet(found, hex) {
  const octet = hex ? parseInt(hex, 16) : found.charCodeAt(0);
  const character = String.fromCharCode(octet);
  if (/[\w.~-]/.test(character)) return character;
  return `%${octet.toString(16).toUpperCase().padStart(2, "0")}`;
}
