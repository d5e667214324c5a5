// verify_file INPUT FILE OPTION...: checks a FILE that exists against the plan that tsm-conform would make
// for it. The command itself never lets a test tamper with a file between writing and verifying it.
#include <cstdio>

#include "parts.h"
#include "speed.h"
#include "verify/verify.h"

int main(int argc, char** argv) {
  using namespace tsm::conform;
  try {
    capture_libav_log();
    Report report;
    const Options options = parse_options(argc, argv);
    const Source input(options.input, report);
    Part part = part_of_input(options, input, Container::of(options.output), report);
    part.timeline = speed_for_film(options, input).timeline;
    const Plan plan = make_plan({{options.output, {part}}});
    Notes notes;
    verify(plan.files[0], std::vector<WrittenTrack>(plan.files[0].header.tracks.size()), options.output,
           notes);
    return 0;
  } catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
  }
}
