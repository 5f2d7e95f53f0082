// Reads a relay with nostr-tools: nostr.mjs URL FILTER.
// It prints one event a line, and fails on any that does not verify.
import { verifyEvent } from "nostr-tools/pure";
import { Relay, useWebSocketImplementation } from "nostr-tools/relay";
import WebSocket from "ws";

useWebSocketImplementation(WebSocket);
const [url, filter] = process.argv.slice(2);
const relay = await Relay.connect(url);
relay.verifyEvent = () => true; // It would drop a bad event in silence.
const events = [];
await new Promise((oneose) => {
  relay.subscribe([JSON.parse(filter)], { onevent: (e) => events.push(e), oneose, eoseTimeout: 60_000 });
});
for (const event of events) {
  if (!verifyEvent(event)) throw new Error(`bad event: ${JSON.stringify(event)}`);
  console.log(JSON.stringify(event));
}
process.exit();
