part_sources += files(
  'change_schedule.cpp', 'instant_seek.cpp', 'pace_link.cpp', 'paused_seek.cpp', 'player_link.cpp', 'rate_delivery.cpp',
  'rate_relay.cpp', 'recall.cpp', 'sink_segment.cpp', 'sinks.cpp')
