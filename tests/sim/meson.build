c_tests = ['faults', 'file', 'ft4222h', 'mpsse', 'usb']
area_support = files('raw_usb.c')
