from crimeclock_frontend.cli.main import main

if __name__ == "__main__":
    main()
