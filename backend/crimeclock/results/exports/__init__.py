"""A fit as files for GIS and spreadsheets. They carry cells, never an incident's address."""
