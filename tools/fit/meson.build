# Only the training scripts load this.
shared_module('denoise-probe', 'denoise/probe.cpp',
  name_prefix: '', dependencies: tsmdsp_parts_dep, build_by_default: false)
subdir('declick')
