"""What is kept beside time, place and category: street names, coded columns and case numbers."""
