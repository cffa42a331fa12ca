c_tests = ['formats', 'records']
