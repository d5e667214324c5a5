fs = import('fs')
on_windows = host_machine.system() == 'windows'
library_kind = get_option('default_library')

if get_option('fft') == 'fftw'
  # The threads library holds fftwf_make_planner_thread_safe, and has no pkg-config file.
  fft_deps = [cpp.find_library('fftw3f_threads'), dependency('fftw3f', version: '>= 3.3.9'),
    dependency('dl', required: false)]
else
  fft_deps = [dependency('kissfft-float', include_type: 'system')]
endif
summary('FFT', get_option('fft'))
lib_deps = [fft_deps, dependency('libhwy', version: '>= 1.0'), dependency('threads')]

public_includes = include_directories('include')
internal_includes = include_directories('.', 'include')

lib_sources = []
subdir('core')
subdir('nn')
subdir('analysis')
subdir('time_map')
subdir('stream')
subdir('stretch')
subdir('pitch')
subdir('denoise')
subdir('declick')
subdir('limit')
subdir('match')
subdir('c_api')

# Highway compiles a file once for each instruction set, so such files cannot join a unity build.
# The FFT stays out of it too, so that a test can link the other FFT in its place.
separate_sources = fft_sources[get_option('fft')]
plain_sources = []
foreach source : lib_sources
  if fs.name(source).endswith('kernels.cpp')
    separate_sources += source
  else
    plain_sources += source
  endif
endforeach

part_flags = cpp.get_supported_arguments('-fno-math-errno', '-fno-trapping-math')
if library_kind == 'static'
  part_flags += '-DTSM_BUILDING_STATIC'
elif on_windows
  part_flags += '-DTSM_BUILDING_DLL'
endif
if on_windows and cpp.get_id() == 'gcc'
  # On Windows, GCC spills AVX vectors with aligned moves to a stack that it has not aligned (GCC bug 54412).
  part_flags += cpp.get_supported_arguments('-Wa,-muse-unaligned-vector-move')
endif

part_arguments = {
  'include_directories': internal_includes,
  'dependencies': lib_deps,
  'cpp_args': part_flags,
  'gnu_symbol_visibility': 'inlineshidden',
  'pic': true,
}
tsmdsp_kernels = static_library('tsmdsp-kernels', separate_sources, override_options: ['unity=off'], kwargs: part_arguments)
# Tests link this archive, to reach the parts that the shared library hides.
tsmdsp_parts = static_library('tsmdsp-parts', plain_sources, link_whole: tsmdsp_kernels, kwargs: part_arguments)
tsmdsp_parts_dep = declare_dependency(
  link_with: tsmdsp_parts, include_directories: internal_includes, dependencies: lib_deps)

# Where the linker takes no version script, visibility alone picks what is exported.
export_arguments = on_windows ? [] : cpp.get_supported_link_arguments('-Wl,--version-script=' + meson.current_source_dir() / 'exports.map')
tsmdsp = library('tsmdsp',
  link_whole: tsmdsp_parts,
  dependencies: lib_deps,
  link_args: export_arguments,
  link_depends: 'exports.map',
  version: meson.project_version(),
  soversion: 0,
  install: true)
tsmdsp_dep = declare_dependency(link_with: tsmdsp, include_directories: public_includes)
meson.override_dependency('tsmdsp', tsmdsp_dep)

install_subdir('include/tsm', install_dir: get_option('includedir'))
subdir('splice')
subdir('package')
