c_tests = ['generic', 'locks', 'modes', 'raw', 'recovery', 'waiting']
area_support = files('spi_steps.c')
