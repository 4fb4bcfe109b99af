"""The sheet and the weekly round."""
