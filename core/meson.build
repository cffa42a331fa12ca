core_sources = files(
  'aliases.c',
  'context.c',
  'driver.c',
  'findings.c',
  'locks.c',
  'raw_result.c',
)
subdir('device')
subdir('engine')
subdir('image')
subdir('journal')
subdir('production')
subdir('protect')
subdir('selftest')
subdir('spi')
subdir('parallel')

core_needs = [base, chips, adapters, zlib, jansson, libelf, libmd, libcsv, threads]
core = declare_dependency(
  link_with: static_library('core', core_sources, dependencies: core_needs),
  dependencies: core_needs)
