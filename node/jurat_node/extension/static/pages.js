// Which page a link leads to, as in `jurat_storage/pages.py` and `platforms.py`.

import * as tables from "./tables.js";
import { nameOf, normaliseUrl, readRoute } from "./urls.js";

const starting = (pattern) => new RegExp(`^(?:${pattern})`);
const whole = (pattern) => new RegExp(`^(?:${pattern})$`);

const REDIRECT = starting(tables.REDIRECT);
const AMP_COPY = starting(tables.AMP_COPY);
const AMP_FIELDS = whole(tables.AMP_FIELDS);
const AMP_PARTS = new RegExp(tables.AMP_PARTS, "g");
const PLATFORMS = tables.PLATFORMS.map(({ host, hosts, trackers, pages }) => ({
  host,
  hosts: whole(hosts),
  trackers: whole(trackers),
  pages: pages.map(([start, path]) => [starting(start), path]),
}));

/** The link that stands for all that lead to the same page, or "" if no browser could open it. */
export function identifyPage(link) {
  let url = readLink(link);
  for (let depth = 0; url && depth < tables.MAX_WRAPPERS; depth++) {
    const destination = findDestination(normaliseUrl(url));
    if (!destination) break;
    url = readLink(destination.includes("#") ? destination : destination + (url.hash || "#"));
  }
  return url ? simplify(normaliseUrl(url)) + readRoute(url) : "";
}

/** The page's name in the node's indexes, and so in a gateway's list. */
export async function makeTerm(page) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(page));
  const octets = new Uint8Array(digest, 0, tables.TERM_BYTES);
  return Array.from(octets, (octet) => octet.toString(16).padStart(2, "0")).join("");
}

export function readLink(link) {
  const url = URL.canParse(link) && new URL(link);
  return url && ["http:", "https:"].includes(url.protocol) ? url : null;
}

function findDestination(link) {
  const redirect = REDIRECT.exec(link);
  if (redirect) return new URLSearchParams(`u=${redirect[1].replaceAll("+", "%2B")}`).get("u");
  const copy = AMP_COPY.exec(link);
  if (!copy) return null;
  const [place, mark, query] = partition(dropFields(copy[1], AMP_FIELDS), "?");
  return `https://${place.replace(AMP_PARTS, "")}${mark}${query}`;
}

function simplify(link) {
  const [site, , path] = partition(link.slice("https://".length), "/");
  const platform = PLATFORMS.find(({ hosts }) => hosts.test(site));
  if (!platform) return link;
  const rest = `${site}/${dropFields(path, platform.trackers)}`;
  const page = platform.pages.find(([start]) => start.test(rest));
  const host = expand(platform.hosts, platform.host, site);
  return `https://${host}${page ? expand(...page, rest) : rest.slice(site.length)}`;
}

function expand(pattern, template, text) {
  const groups = pattern.exec(text);
  return template.replace(/\\(\d)/g, (_, number) => groups[number] ?? "");
}

function dropFields(link, names) {
  const [place, , query] = partition(link, "?");
  const kept = query.split("&").filter((field) => !names.test(nameOf(field)));
  return kept.join("") ? `${place}?${kept.join("&")}` : place;
}

function partition(text, mark) {
  const at = text.indexOf(mark);
  return at < 0 ? [text, "", ""] : [text.slice(0, at), mark, text.slice(at + 1)];
}
