# Only the training scripts load this.
shared_module('fit-probe', 'declick/probe.cpp', 'denoise/probe.cpp', 'voice_mask/probe.cpp',
  name_prefix: '', dependencies: tsmdsp_parts_dep, build_by_default: false)
