"""The street model: its scores on a later year, and its speed."""
