// Calling the node. At a gateway, the browser itself answers the methods that need a key.

import { canSign, gateway } from "./door.js";
import { getToken } from "./token.js";

export const UNREACHABLE = "unreachable";
export const NO_LIBRARIES = "no_libraries";

const MAX_RETRIES = 3;
const MAX_WAIT_S = 10;

/** What the node said no to, or `unreachable`. Its message is fit to show. */
export class Refusal extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export async function call(method, params = {}) {
  const answer = gateway && canSign() && (await loadWallet()).METHODS[method];
  return answer ? answer(params) : callNode(method, params);
}

export async function callNode(method, params = {}) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const response = await request("/", { method: "POST", headers: getBearer(), body });
  return (await readAnswer(response)).result;
}

export async function post(path, body) {
  return readAnswer(await requestAsMember("POST", path, body));
}

/** With the member's signature at a gateway, and else with the token. `body` is text or a file. */
export async function requestAsMember(method, path, body) {
  const headers = gateway
    ? { authorization: await (await loadWallet()).signRequest(method, path, body) }
    : getBearer();
  return request(path, { method, headers, body });
}

export async function request(path, options, retries = MAX_RETRIES) {
  const response = await fetch(path, options).catch(loseNode);
  if (response.ok) return response;
  const waitS = Number(response.headers.get("retry-after") ?? Infinity);
  if (response.status === 429 && retries > 0 && waitS <= MAX_WAIT_S) {
    await new Promise((wake) => setTimeout(wake, 1000 * waitS));
    return request(path, options, retries - 1);
  }
  check(await response.json().catch(() => ({})));
  if (response.status === 502) loseNode();
  throw new Refusal("failed", `The node answered with status ${response.status}.`);
}

/** Loaded only by those who sign, and absent from a node that was installed without npm. */
export async function loadWallet() {
  return import("../wallet/wallet.js").catch(async () => {
    if ((await fetch("/static/vendor/libraries.js").catch(loseNode)).status !== 404) {
      throw new Refusal("failed", "A part of the page did not load. Please load it again.");
    }
    const cure = "Its operator can install npm, run “python -m jurat_node.web.bundle” and restart.";
    throw new Refusal(
      NO_LIBRARIES,
      `This node lacks the libraries that sign in a browser. ${cure}`,
    );
  });
}

function getBearer() {
  return getToken() ? { authorization: `Bearer ${getToken()}` } : {};
}

async function readAnswer(response) {
  return check(await response.json().catch(loseNode));
}

function loseNode() {
  const advice = gateway ? "Check your connection." : "Check that it is running.";
  throw new Refusal(UNREACHABLE, `The node does not answer. ${advice}`);
}

function check(answer) {
  if (answer.error) throw new Refusal(answer.error.data.code, answer.error.message);
  return answer;
}
