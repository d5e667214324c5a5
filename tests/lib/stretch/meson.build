subdir('auto')
subdir('methods')
