subdir('conform')
subdir('ladspa')
subdir('run')
subdir('fit')
