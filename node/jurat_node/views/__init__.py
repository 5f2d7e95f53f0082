"""What people read of the state. Every way out of a node takes it from here."""
