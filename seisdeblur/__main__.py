"""`python -m seisdeblur` is the `seisdeblur` command."""

from seisdeblur.cli.main import main

if __name__ == "__main__":
    main()
