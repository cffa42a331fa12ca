core_sources += files('clock.c', 'device.c', 'lock_access.c', 'raw.c')
