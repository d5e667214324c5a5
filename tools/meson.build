subdir('conform')
