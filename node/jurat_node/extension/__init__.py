"""The browser extension: its files, and the writing out of them."""
