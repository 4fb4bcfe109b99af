"""Files that the dashboard hands out."""
