"""What a file says of its own origin. It informs people, and never enters the state."""
