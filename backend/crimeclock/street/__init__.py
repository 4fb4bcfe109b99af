"""The street model, for cells of a block or two."""
