"""The outside programs that a node can run, CometBFT and Kubo: finding them and building them."""
