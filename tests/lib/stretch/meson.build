subdir('driver')
subdir('auto')
subdir('methods')
subdir('uneven')
