"""From incidents and a spec to counts on a grid and a clock."""
