area_support = files('cuts.c', 'property.c', 'support.c', 'sweep.c')
c_tests = ['cuts_serial', 'cuts_x16', 'faults', 'parts', 'plan', 'tables']
