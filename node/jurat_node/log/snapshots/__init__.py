"""Starting without the whole log: serving snapshots of the state, and fetching one."""
