project('gst-tsm', 'cpp',
  version: '0.1.0',
  license: 'GPL-2.0-or-later',
  meson_version: '>= 0.61',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-DTSM_VERSION="@0@"'.format(meson.project_version()), language: 'cpp')

subdir('lib')
subdir('gst')
if not get_option('examples').disable_auto_if(meson.is_subproject()).disabled()
  subdir('examples')
endif
subdir('tests')
