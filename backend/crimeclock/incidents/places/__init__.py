"""From coordinates as a file gives them to longitude and latitude."""
