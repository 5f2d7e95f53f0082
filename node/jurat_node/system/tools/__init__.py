"""The outside programs, CometBFT, Kubo and anvil: finding them and installing them."""
