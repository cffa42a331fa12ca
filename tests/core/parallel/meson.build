area_support = files('x16_steps.c')
c_tests = ['array', 'generic', 'identify', 'locks', 'raw', 'recover', 'secid']
