from sosproof.cli import main

raise SystemExit(main())
