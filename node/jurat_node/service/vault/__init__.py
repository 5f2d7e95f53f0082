"""What a node of a backed network does about the vault, and what it tells its operator."""
