"""One module for each mechanism that is abused."""
