from sosverify.cli import main

raise SystemExit(main())
