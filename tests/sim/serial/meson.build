area_support = files('master.c')
c_tests = ['board', 'equivalence', 'generic', 'sfdp', 'sst26', 'trace']
