c_tests = ['generic', 'guards', 'locks', 'modes', 'raw', 'recovery', 'waiting']
area_support = files('spi_steps.c')
