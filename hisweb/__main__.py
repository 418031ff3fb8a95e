import sys

from hisweb.cli import main

sys.exit(main())
