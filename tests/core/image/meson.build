c_tests = ['sparse', 'text', 'records', 'containers', 'samples', 'layout', 'compose', 'save']
area_support = files('loading.c')
