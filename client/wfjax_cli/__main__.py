from wfjax_cli.main import main

main()
