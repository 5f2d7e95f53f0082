// Calling the vault's contract through an Ethereum wallet. The page has no endpoint of its own.

import contract from "../contract.js";
import { keccak256, toHex } from "../vendor/libraries.js";
import { ask, connect } from "./ethereum.js";
import { readMillionths } from "./records.js";
import { fromHex, utf8 } from "./values.js";

const CREDIT_DECIMALS = 6;
const POLL_MS = 1000;
const PATIENCE_MS = 10 * 60_000;
/** Where these are among the words that `status()` gives. */
const STATUS = { frozenBy: 5, deposits: 7, deposited: 9, paid: 10, held: 11 };

/** The wallet's account at the vault that `vault_get` describes, once the wallet sees it too. */
export async function openVault(wallet, { network, terms }) {
  const teller = new Teller(wallet, await connect(wallet), terms);
  await teller.enterChain();
  const code = await ask(wallet, "eth_getCode", [terms.address, "latest"]);
  const isVault = toHex(keccak256(fromHex(code))) === contract.codeHash;
  const [itsNetwork, itsToken] = isVault ? await teller.read(terms.address, "terms()") : [];
  if (itsNetwork !== fromWord(network) || itsToken !== fromWord(terms.token)) {
    throw new Error(`Your wallet does not find this network's vault at ${terms.address}.`);
  }
  return teller;
}

class Teller {
  constructor(wallet, from, terms) {
    Object.assign(this, { wallet, from, terms, chainId: `0x${terms.chain_id.toString(16)}` });
  }

  async enterChain() {
    const isThere = async () => BigInt(await this.ask("eth_chainId")) === BigInt(this.chainId);
    if (await isThere()) return;
    await this.ask("wallet_switchEthereumChain", { chainId: this.chainId }).catch(() => {});
    if (!(await isThere())) {
      throw new Error(`Your wallet is on another chain. Switch it to chain ${this.terms.chain_id}.`);
    }
  }

  /** Gives the deposit as it was sent. Its number will be `earliest` or a later one. */
  async deposit(to, text) {
    const { address: vault, token, decimals } = this.terms;
    const amount = readMillionths(text);
    const units = amount * 10n ** BigInt(decimals - CREDIT_DECIMALS);
    const status = await this.read(vault, "status()");
    this.checkTakes(status, amount);
    const [balance] = await this.read(token, "balanceOf(address)", this.from);
    if (balance < units) throw new Error(`${this.from} holds fewer tokens than that.`);
    const [allowed] = await this.read(token, "allowance(address,address)", this.from, vault);
    // Some tokens change an allowance only from 0.
    for (const next of allowed >= units ? [] : allowed ? [0n, units] : [units]) {
      await this.send(token, "approve(address,uint256)", vault, next);
    }
    const hash = await this.send(vault, "deposit(address,uint64)", to, amount);
    return { hash, sender: this.from, amount: text, earliest: Number(status[STATUS.deposits]) };
  }

  /** Before any gas is spent on an approval. */
  checkTakes(status, amount) {
    const { cap, min_deposit } = this.terms;
    const owed = status[STATUS.deposited] - status[STATUS.paid];
    if (status[STATUS.frozenBy]) throw new Error("The vault is frozen, and takes no deposits.");
    if (status[STATUS.held] < owed) throw new Error("The vault holds less than it owes.");
    if (amount < readMillionths(min_deposit)) {
      throw new Error(`The smallest deposit is ${min_deposit}.`);
    }
    if (owed + amount > readMillionths(cap)) {
      throw new Error(`That would take the vault over its cap of ${cap}.`);
    }
  }

  /** Takes what `vault_withdrawal_proof` gives. */
  claim({ withdrawal: { number, destination, amount }, proof: { path } }) {
    const head = [BigInt(number), destination, readMillionths(amount)];
    const offset = 32n * BigInt(head.length + 1);
    const words = [...head, offset, BigInt(path.length), ...path];
    return this.send(this.terms.address, "claim(uint64,address,uint64,bytes32[])", ...words);
  }

  async read(to, signature, ...words) {
    const call = { from: this.from, to, data: encodeCall(signature, words) };
    const answer = await this.ask("eth_call", call, "latest").catch(explain);
    return (answer.slice(2).match(/.{64}/g) ?? []).map(fromWord);
  }

  /** It is tried first, so that a refusal costs no gas. The wallet refuses on any other chain. */
  async send(to, signature, ...words) {
    await this.read(to, signature, ...words);
    const { from, chainId } = this;
    const data = encodeCall(signature, words);
    const hash = await this.ask("eth_sendTransaction", { from, to, data, chainId });
    for (const end = Date.now() + PATIENCE_MS; Date.now() < end; ) {
      // A lost answer must not look like a failure, or someone would send their tokens twice.
      const receipt = await this.ask("eth_getTransactionReceipt", hash).catch(() => null);
      if (receipt && Number(receipt.status)) return hash;
      if (receipt) throw new Error(`The transaction ${hash} failed, and moved no tokens.`);
      await new Promise((wake) => setTimeout(wake, POLL_MS));
    }
    throw new Error(`${hash} is in no block yet. Look in your wallet before you try again.`);
  }

  ask(method, ...params) {
    return ask(this.wallet, method, params);
  }
}

function encodeCall(signature, words) {
  const toWord = (value) => value.toString(16).replace(/^0x/, "").padStart(64, "0");
  return `0x${toHex(keccak256(utf8(signature))).slice(0, 8)}${words.map(toWord).join("")}`;
}

function fromWord(hex) {
  return BigInt(`0x${hex.replace(/^0x/, "")}`);
}

/** Each wallet puts a contract's error in another place, so look everywhere. */
function explain(error) {
  const said = `${error.message} ${JSON.stringify(error.cause?.data)}`;
  const known = Object.keys(contract.refusals).find((selector) => said.includes(`0x${selector}`));
  throw known ? new Error(contract.refusals[known]) : error;
}
