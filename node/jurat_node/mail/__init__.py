"""Summonses by mail: who has asked for them, what they say, and how they leave the gateway."""
