"""What every page shares: the frame, the look and the map component."""
