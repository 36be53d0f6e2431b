from fmedatool.cli.app import main

main()
