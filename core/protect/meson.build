core_sources += files(
  'change.c',
  'one_way.c',
  'one_way_step.c',
  'password.c',
  'refusals.c',
  'secid.c',
)
