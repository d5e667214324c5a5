lib_test_deps = [gtest_dep, test_support_dep, allocation_counter_dep]

subdir('core')
subdir('nn')
subdir('time_map')
subdir('stretch')
subdir('analysis')
subdir('stream')
subdir('pitch')
subdir('denoise')
subdir('declick')
subdir('limit')
subdir('match')
subdir('c_api')
