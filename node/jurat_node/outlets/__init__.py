"""Taking final verdicts to where statements are read: labels for Bluesky and for Nostr."""
