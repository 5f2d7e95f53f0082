"""The engines that put records in order and certify the blocks: `solo` and `cometbft`."""
