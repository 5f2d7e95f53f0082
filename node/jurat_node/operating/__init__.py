"""What an operator does to a home: found, examine, audit, back up and repair it."""
