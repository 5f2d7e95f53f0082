"""What an issuer or a reader checks: a mail, an identifier, a credential and its domain."""
