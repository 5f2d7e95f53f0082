"""What the log and the evidence share: opening, checking and salvaging a LevelDB directory."""
