"""Work on the state that informs people, and never enters it."""
