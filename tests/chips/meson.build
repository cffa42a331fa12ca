area_support = files('damage.c', 'fixtures.c')
c_tests = ['rows', 'sfdp', 'sfdp_rows', 'cfi', 'samples', 'mutations']
