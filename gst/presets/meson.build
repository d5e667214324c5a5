install_data('GstTsmDeclick.prs', 'GstTsmDenoise.prs', 'GstTsmPitchShift.prs', 'GstTsmStretch.prs',
  install_dir: preset_dir)
