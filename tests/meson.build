tests_wanted = get_option('tests').disable_auto_if(meson.is_subproject())
gtest_dep = dependency('gtest', main: true, include_type: 'system', required: tests_wanted)
python = find_program('/usr/bin/python3', 'python3', required: tests_wanted)

subdir('support')
if gtest_dep.found() and python.found()
  # Test code is not the hot path, and takes longer to optimise than to run.
  test_options = ['optimization=0']
  pytest_args = ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider']
  # Each Python suite adds --junitxml=<test_reports>/<name>.xml, so that its cases are counted.
  test_reports = meson.project_build_root() / 'test-reports'
  # Other programs can load a sanitised module only after the sanitiser itself, and their leaks are their own.
  foreign_host_env = {}
  if get_option('b_sanitize').contains('address')
    runtimes = []
    foreach name : ['libasan.so', 'libstdc++.so']
      runtimes += run_command(cpp.cmd_array(), '-print-file-name=' + name, check: true).stdout().strip()
    endforeach
    foreign_host_env = {'LD_PRELOAD': ' '.join(runtimes), 'ASAN_OPTIONS': 'detect_leaks=0'}
  endif
  subdir('lib')
  subdir('tools/conform')
  if have_ladspa
    subdir('tools/ladspa')
  endif
  if have_launcher
    subdir('tools/run')
  endif
  if have_gstreamer
    subdir('gst')
    subdir('published')
  endif
  if have_gstreamer and have_conform
    if have_ladspa
      subdir('install')
    endif
    subdir('docs')
  endif
endif
subdir('bench')
