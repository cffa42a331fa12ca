cli_tests = [
  'image', 'journal', 'noise', 'own_board', 'rescue', 'sampling', 'selftest', 'sim', 'spi', 'tables',
  'trace', 'traffic', 'wiring', 'write',
]
