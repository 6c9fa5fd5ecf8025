from mqap.cli.main import main

main()
