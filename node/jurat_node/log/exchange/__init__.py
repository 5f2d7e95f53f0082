"""What nodes say to each other over libp2p: records, new blocks, and pages of old ones."""
