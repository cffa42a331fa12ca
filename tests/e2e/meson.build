cli_tests = ['image', 'journal', 'rescue', 'selftest', 'sim', 'spi', 'tables', 'trace', 'traffic', 'write']
