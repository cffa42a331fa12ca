area_support = files('selftest_steps.c')
c_tests = ['healthy', 'lines', 'opening', 'unreliable', 'writing']
