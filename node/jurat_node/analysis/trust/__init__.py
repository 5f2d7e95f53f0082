"""Trust from one point of view: computed on request, and no part of the state."""
