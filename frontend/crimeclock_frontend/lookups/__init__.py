"""What pages and downloads both work out from a workspace."""
