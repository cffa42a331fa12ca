cli_tests = ['image', 'rescue', 'selftest', 'sim', 'spi', 'tables', 'trace', 'traffic', 'write']
