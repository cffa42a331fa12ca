cli_tests = ['allocator', 'gang', 'job', 'loop']
