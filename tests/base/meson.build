c_tests = ['durable', 'number', 'storage']
