cli_sources += files(
  'display.c',
  'stations.c',
  'steps.c',
  'summary.c',
)
