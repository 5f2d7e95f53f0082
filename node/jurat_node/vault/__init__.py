"""The other chain of a backed network. What is here is slow to import, so import it late."""
