# The tests need the real library, as the programs that they run do.
real_rubberband_dep = dependency('rubberband', version: '>= 3', include_type: 'system', required: false)
if not real_rubberband_dep.found() or not find_program('mpv', required: false).found()
  warning('tsm-run is not tested without Rubber Band 3 and mpv')
  subdir_done()
endif

launcher_suites = files('test_launcher.py', 'test_rubberband_hosts.py')
if have_element_stand_ins
  launcher_suites += files('test_gstreamer_hosts.py')
endif
test('launcher', python,
  args: pytest_args + ['--junitxml=' + test_reports / 'launcher.xml', launcher_suites],
  env: foreign_host_env + {'TSM_RUN': meson.project_build_root() / 'tools/run/tsm-run', 'OPENBLAS_NUM_THREADS': '1'},
  depends: launcher_parts, suite: 'launcher', timeout: 600)

# Built against the real library's header and linked to the real library, as users' programs are.
test('rubberband-interface',
  executable('rubberband-tests', 'rubberband_test.cpp',
    dependencies: [lib_test_deps, real_rubberband_dep, dependency('dl')], override_options: test_options),
  env: {'LD_LIBRARY_PATH': import('fs').parent(rubberband_stand_in.full_path())},
  depends: launcher_parts, protocol: 'gtest', suite: 'launcher', timeout: 600)
