"""The public door: a second listener, with no path to the wallet, the token or the settings."""
