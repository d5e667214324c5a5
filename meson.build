project('gst-tsm', 'cpp',
  version: '0.2.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-DTSM_VERSION="@0@"'.format(meson.project_version()), language: 'cpp')
if get_option('unity') != 'off'
  # A unity build includes the sources, so GCC would warn of each field whose type is local to its file.
  add_project_arguments(cpp.get_supported_arguments('-Wno-subobject-linkage'), language: 'cpp')
endif

# Outside /usr the loader does not look for the library by itself, or not before ldconfig has run.
library_rpath = get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir')

subdir('lib')
subdir('gst')
subdir('tools')
if not get_option('examples').disable_auto_if(meson.is_subproject()).disabled()
  subdir('examples')
endif
subdir('tests')
