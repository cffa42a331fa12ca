c_tests = ['choice', 'stream', 'spi', 'x16', 'recovery', 'lost_transfer', 'ft4222h']
area_support = files('wires.c')
