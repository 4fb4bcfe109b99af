"""Where and when incidents concentrate, and how sure that picture is."""
