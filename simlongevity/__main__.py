"""`python -m simlongevity`."""

from simlongevity.cli import main

raise SystemExit(main())
