"""`python -m logsquare`."""

from logsquare.cli import main

if __name__ == "__main__":
    main()
