cli_tests = [
  'image', 'journal', 'noise', 'rescue', 'selftest', 'sim', 'spi', 'tables', 'trace',
  'traffic', 'wiring', 'write',
]
