core_sources += files(
  'canaries.c',
  'checks.c',
  'confirm.c',
  'difference.c',
  'pieces.c',
  'plan.c',
  'read.c',
  'replay.c',
  'scan.c',
  'spans.c',
  'steps.c',
  'write.c',
)
