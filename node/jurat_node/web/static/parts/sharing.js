// Passing on a permanent address, which only a gateway has.

import { h } from "../core/dom.js";
import { gateway } from "../core/door.js";
import { announce } from "../core/notices.js";

const LETTERS = { claim: "c", post: "p", community: "f", account: "a" };

export function shareButton(kind, id) {
  if (!gateway) return null;
  const url = `${gateway.url}/${LETTERS[kind]}/${id}`;
  return h("button.button.share", { type: "button", onclick: () => share(url) }, "Share");
}

async function share(url) {
  try {
    if (navigator.share) return await navigator.share({ title: document.title, url });
    await navigator.clipboard.writeText(url);
    announce(`Copied: ${url}`);
  } catch (error) {
    if (error.name !== "AbortError") prompt("Copy this address:", url);
  }
}
