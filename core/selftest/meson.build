core_sources += files(
  'overwrite.c',
  'selftest.c',
)
