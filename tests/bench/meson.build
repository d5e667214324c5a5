benchmark_dep = dependency('benchmark', required: get_option('benchmarks'))
if benchmark_dep.found()
  bench_deps = [benchmark_dep, test_support_dep]
  bench_args = []
  foreach peer : ['soundtouch', 'rubberband']
    bench_deps += dependency(peer, include_type: 'system', required: false)
    if bench_deps[-1].found()
      bench_args += '-DHAVE_' + peer.to_upper()
    endif
  endforeach
  benchmark('stretching',
    executable('tsm-bench',
      'callback_bench.cpp', 'declicker_bench.cpp', 'kernels_bench.cpp', 'main.cpp', 'peers_bench.cpp',
      'stretcher_bench.cpp', 'workload.cpp',
      dependencies: bench_deps, cpp_args: bench_args, override_options: ['optimization=1']),
    timeout: 0)
endif
