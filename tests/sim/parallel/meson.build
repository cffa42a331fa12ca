area_support = files('x16_rig.c', 'script.c')
c_tests = ['boards', 'equivalence', 'generic', 'parts', 'sst38', 'sst39', 'timing']
