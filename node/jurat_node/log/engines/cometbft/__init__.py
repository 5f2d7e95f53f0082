"""The `cometbft` engine: a stock CometBFT process orders the blocks, and we execute them."""
