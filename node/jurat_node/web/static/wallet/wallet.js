// All that the pages use of the wallet. `loadWallet()` gives it.

export { listWallets } from "./ethereum.js";
export { drawQr, makeInvitation, readInvitation } from "./invitations.js";
export * as keeper from "./keeper.js";
export { METHODS } from "./methods.js";
export { canMakePasskey } from "./passkeys.js";
export { signRequest } from "./requests.js";
export { openVault } from "./vault.js";
