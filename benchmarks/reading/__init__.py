"""Time and memory to read an export."""
