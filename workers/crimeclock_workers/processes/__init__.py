"""Child processes that restart when they die, and never outlive their parent."""
