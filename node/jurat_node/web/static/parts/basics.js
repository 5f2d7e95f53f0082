// The small pieces of which every page is made.

import { h } from "../core/dom.js";
import { nameOf, period, time } from "../core/format.js";

export function address(path, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  return `#/${path}${given.size ? `?${given}` : ""}`;
}

export function go(path, query) {
  location.hash = address(path, query);
}

export function heading(title, lead, ...actions) {
  return h(
    "div.heading",
    h("div", h("h1", { tabindex: -1 }, title), lead && h("p.lead", lead)),
    h("div.row", actions),
  );
}

/** The head of a page about something that a user wrote. */
export function headline(badges, text, ...rest) {
  const length = text.length > 400 ? "long" : text.length > 140 && "medium";
  const title = h("h1.written", { tabindex: -1, dir: "auto", class: length }, text);
  return h("div.headline", h("div.row", badges), title, rest);
}

export function columns(main, side) {
  return h("div.columns", h("div.stack", main), h("div.stack.side", side));
}

export function card(title, ...body) {
  return h("section.card", h("h2", title), body);
}

export function section(title, ...body) {
  return h("section.stack", h("h2", title), body);
}

export function fold(title, ...body) {
  return h("details.fold", { key: title }, h("summary", title), h("div.stack", body));
}

export function empty(title, advice) {
  return h("div.empty", h("strong", title), h("p", advice));
}

export function note(...text) {
  return h("p.note", text);
}

/** `tone` is good, bad, warn or info, or else the badge is plain. */
export function badge(text, tone) {
  return h("span.badge", { class: tone }, text);
}

export function meta(...items) {
  return h(
    "div.meta",
    items.map((item) => item && h("span", item)),
  );
}

/** Terms and their values. One with no value is left out. */
export function facts(pairs) {
  const given = Object.entries(pairs).filter(([, value]) => value || value === 0);
  return h(
    "dl.facts",
    given.map(([term, value]) => h("div", h("dt", term), h("dd", value))),
  );
}

/** It takes in a pair of brackets, as some encyclopedias use, but no punctuation at its end. */
const LINK =
  /(https?:\/\/(?:[^\s<>"()]|\([^\s<>"()]*\))*(?:[^\s<>"().,;:!?'”’\]]|\([^\s<>"()]*\)))/i;

/** An excerpt should have no links, since one that is cut short leads somewhere else. */
export function written(text, { hasLinks = true } = {}) {
  if (!text) return null;
  const parts = hasLinks ? text.split(LINK) : [text];
  const shown = parts.map((part, index) => (index % 2 ? webLink(part) : part));
  return h("p.written", { dir: "auto" }, shown);
}

export function topicLink(topic) {
  return topic && h("a", { href: address("claims", { topic }), dir: "auto" }, topic);
}

/** The challenger in a spot check. No key has this address. */
const RESERVE = `0x${"0".repeat(40)}`;

export function person(who) {
  if (who.address === RESERVE) return h("strong", "The reserve");
  return h("a.person", { href: `#/people/${who.address}`, title: who.address }, nameOf(who));
}

export function people(list, separator = ", ") {
  return list.map((who, index) => [index > 0 && separator, person(who)]);
}

/** A link only if it is to the web, and shown as the browser reads it, so no host can hide. */
export function webLink(url) {
  if (!url) return null;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) return h("span.url", url);
  const { href } = new URL(url);
  return h("a.url", { href, target: "_blank", rel: "noopener noreferrer nofollow" }, href);
}

export function moment(timestamp) {
  return timestamp && h("time", { datetime: timestamp }, time(timestamp));
}

export function deadline(due) {
  if (!due) return null;
  const about = { datetime: due.expected, title: time(due.expected) };
  return h("time", about, `in ${period(due.left)}`);
}

export function tabs(label, path, query, name, choices) {
  const links = Object.entries(choices).map(([value, title]) => {
    const current = (query[name] ?? "") === value && "true";
    return h(
      "a",
      { href: address(path, { ...query, [name]: value }), "aria-current": current },
      title,
    );
  });
  return h("nav.tabs", { "aria-label": label }, links);
}

export function bar(fraction, tone) {
  const width = `${100 * Math.min(Math.abs(fraction) || 0, 1)}%`;
  return h(
    "svg.meter",
    { "aria-hidden": "true", class: tone },
    h("rect", { width, height: "100%" }),
  );
}
