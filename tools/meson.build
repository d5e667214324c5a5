subdir('conform')
subdir('ladspa')
