from degreedesk.cli.main import main

main()
