from fptsweep.cli import main

main()
