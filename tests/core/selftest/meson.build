area_support = files('support.c')
c_tests = ['healthy', 'lines', 'link', 'writing']
