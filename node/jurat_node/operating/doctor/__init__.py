"""What is wrong with a node, running or not. Only addresses in its settings are called."""
