subdir('peaks')
subdir('pitch')
subdir('speech')
