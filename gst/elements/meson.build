subdir('tsmstretch')
subdir('retime')
subdir('pitchshift')
subdir('cleanup')
