"""How values are written: as JSON, as people type them, and as text that is safe to show."""
