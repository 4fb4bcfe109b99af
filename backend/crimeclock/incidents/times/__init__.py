"""From dates and times as a file gives them to the local wall clock."""
