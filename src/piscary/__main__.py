"""``python -m piscary``."""

from piscary.cli import main

if __name__ == "__main__":
    main()
