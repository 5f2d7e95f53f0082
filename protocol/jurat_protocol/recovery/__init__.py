"""Getting an account back: the guardians whom its owner chose move it to a new key."""
