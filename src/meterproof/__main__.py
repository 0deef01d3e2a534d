from meterproof.cli import main

main()
