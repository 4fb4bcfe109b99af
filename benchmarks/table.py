"""Markdown tables, ready for the docs."""


def print_table(header, rows):
    """Prints each row as it comes, since a row may take minutes."""
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
