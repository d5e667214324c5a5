tests_wanted = get_option('tests').disable_auto_if(meson.is_subproject())
gtest_dep = dependency('gtest', main: true, required: tests_wanted)
python = find_program('/usr/bin/python3', 'python3', required: tests_wanted)

subdir('support')
if gtest_dep.found() and python.found()
  # Test code is not the hot path, and takes longer to optimise than to run.
  test_options = ['optimization=0']
  pytest_args = ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider']
  # Each Python suite adds --junitxml=<test_reports>/<name>.xml, so that its cases are counted.
  test_reports = meson.project_build_root() / 'test-reports'
  subdir('lib')
  subdir('tools/conform')
  if have_gstreamer
    subdir('gst')
    subdir('published')
  endif
  if have_gstreamer and have_conform
    subdir('install')
    subdir('docs')
  endif
endif
subdir('bench')
