subdir('conform')
subdir('ladspa')
subdir('fit')
