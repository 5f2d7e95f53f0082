"""Abuses of the rules, each played on the `real` preset of every version, and priced."""
