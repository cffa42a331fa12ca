c_tests = ['choice', 'stream', 'spi', 'x16', 'recovery', 'lost_transfer']
area_support = files('wires.c')
