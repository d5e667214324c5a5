# The files by which pkg-config and CMake find the installed library.

# A C program that links the static library must name the C++ runtime itself.
cpp_runtime = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <version>') == '' ? 'stdc++' : 'c++'
static_needs = [lib_deps, '-l' + cpp_runtime, '-lm']
# The shared library alone needs no other package, so its users need not install one.
import('pkgconfig').generate(
  name: 'tsmdsp',
  description: 'Time stretching, pitch shifting and audio restoration',
  libraries: ['-L${libdir}', '-ltsmdsp', library_kind == 'static' ? static_needs : []],
  libraries_private: library_kind == 'both' ? static_needs : [])

# The package finds the prefix from its own place, so the installation can be moved.
cmake_dir = get_option('libdir') / 'cmake' / 'tsmdsp'
cmake_prefix = get_option('prefix')
if not fs.is_absolute(cmake_dir)
  cmake_prefix = '${_tsmdsp_here}'
  foreach level : cmake_dir.split('/')
    cmake_prefix = cmake_prefix / '..'
  endforeach
endif
cmake_prefix_variable = '${_tsmdsp_prefix}'
cmake_libdir = cmake_prefix_variable / get_option('libdir')

shared_file = ''
if library_kind != 'static'
  shared_file = cmake_prefix_variable / get_option(on_windows ? 'bindir' : 'libdir') / fs.name(tsmdsp.full_path())
endif
cmake_values = {
  'VERSION': meson.project_version(),
  'POINTER_SIZE': cpp.sizeof('void*'),
  'PREFIX': cmake_prefix,
  'INCLUDEDIR': cmake_prefix_variable / get_option('includedir'),
  'SHARED_FILE': shared_file,
  'IMPORT_FILE': on_windows ? cmake_libdir / 'libtsmdsp.dll.a' : '',
  'STATIC_FILE': library_kind != 'shared' ? cmake_libdir / 'libtsmdsp.a' : '',
  'STATIC_NEEDS': get_option('fft') == 'fftw' ? 'fftw3f_threads fftw3f hwy' : 'kissfft-float hwy',
  'CPP_RUNTIME': cpp_runtime,
}
foreach name : ['tsmdsp-config.cmake', 'tsmdsp-config-version.cmake']
  configure_file(input: name + '.in', output: name, configuration: cmake_values, install_dir: cmake_dir)
endforeach
