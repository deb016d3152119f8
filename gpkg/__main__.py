"""Run the command line as `python -m gpkg`."""

from gpkg._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
