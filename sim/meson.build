sim_sources = files(
  'archive.c',
  'sim.c',
  'file.c',
  'recipe.c',
  'record.c',
  'setting_keys.c',
  'setting_lines.c',
  'settings.c',
  'usb/adapter.c',
  'usb/channel.c',
  'usb/flights.c',
  'usb/ft232h.c',
  'usb/ft4222h.c',
  'usb/ft4222h_spi.c',
  'usb/host.c',
  'usb/mpsse.c',
  'usb/pins.c',
  'usb/port.c',
  'usb/timeline.c',
  'world.c',
)
subdir('serial')
subdir('parallel')

sim_needs = [base, jansson, zlib]
sim = declare_dependency(
  link_with: static_library('sim', sim_sources, dependencies: sim_needs),
  dependencies: sim_needs)
