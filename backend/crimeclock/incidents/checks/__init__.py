"""What the kept rows say of the file: its period, its oddities and its suspect points."""
