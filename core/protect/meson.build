core_sources += files(
  'change.c',
  'lease.c',
  'one_way.c',
  'password.c',
  'precautions.c',
  'refusals.c',
  'secid.c',
)
