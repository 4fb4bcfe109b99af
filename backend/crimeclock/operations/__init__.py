"""Did an operation work? What was recorded, against what would have been recorded anyway."""
