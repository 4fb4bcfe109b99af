"""`python app.py` starts the dashboard, its broker and its workers. It takes `serve`'s options."""

import sys

from crimeclock_frontend.cli.main import main

if __name__ == "__main__":
    main(["serve", *sys.argv[1:]])
