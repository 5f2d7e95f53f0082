// A captured web page, as plain text. Nothing of the page itself is drawn, run or fetched.

import { h } from "../core/dom.js";
import { excerpt } from "../core/format.js";
import { facts, fold, note, webLink } from "./basics.js";

const OPENING_CHARACTERS = 600;
const OPENING_LINES = 8;

export function capture(page) {
  const { text, redirected_from: redirects } = page;
  const opening = excerpt(text.split("\n", OPENING_LINES).join("\n"), OPENING_CHARACTERS);
  return [
    h("p.callout.warn", page.meaning),
    facts({
      "Capture of": webLink(page.url),
      "Redirected from": redirects.length > 0 && redirects.map((url) => h("div.url", url)),
      Title: page.title && h("bdi", page.title),
      "Claimed time": page.time,
      "The site's answer": [page.status, page.content_type].filter(Boolean).join(", "),
    }),
    text ? quote(opening) : note("It has no text to show."),
    opening !== text &&
      fold(
        "Read the whole text",
        quote(text),
        page.is_text_cut && note("The text is cut short here. The download holds the whole page."),
      ),
  ];
}

function quote(text) {
  return h("blockquote.written", { dir: "auto" }, text);
}
