lib_test_deps = [gtest_dep, test_support_dep, allocation_counter_dep]

subdir('core')
subdir('stretch')
subdir('pitch')
subdir('denoise')
subdir('declick')
subdir('limit')
subdir('match')
subdir('embedding')
