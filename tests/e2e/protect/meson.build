cli_tests = ['locks', 'one_way', 'password', 'secid', 'siblings', 'writes']
