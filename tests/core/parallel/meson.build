area_support = files('support.c')
c_tests = ['array', 'generic', 'identify', 'locks', 'raw', 'recover', 'secid']
