from hwemu.cli import main

main()
