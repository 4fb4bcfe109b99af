"""The street model: how many incidents a cell has, at what hours, and on which weekdays."""
