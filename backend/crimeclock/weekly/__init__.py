"""The weekly round: every followed crime type on one sheet, and what to expect of each."""
