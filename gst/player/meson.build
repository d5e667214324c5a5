part_sources += files('paused_seek.cpp', 'rate_relay.cpp', 'sink_gate.cpp', 'sinks.cpp', 'survey.cpp')
