"""What an operator will not keep, serve or show. None of it touches the shared state."""
