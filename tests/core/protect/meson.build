c_tests = ['secrets']
