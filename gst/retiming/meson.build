part_sources += files('output_segment.cpp', 'pause_lead.cpp', 'retiming_flow.cpp', 'runs.cpp', 'speed_changes.cpp')
