lib_sources += files('dense.cpp', 'layer_kernels.cpp', 'recurrent.cpp', 'weights.cpp')
