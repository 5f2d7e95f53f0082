"""Rules that a later version replaced. Only old logs and networks that stay behind run them."""
