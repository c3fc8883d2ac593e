from flatmo.cli import main

main()
