#include <gtest/gtest.h>

#include <cmath>

#include "analysis/channel_grouper.h"
#include "support/allocation_counter.h"
#include "support/stretching.h"

namespace tsm::testing::automatic {
namespace {

constexpr int low_rate = 16000;

// The size of each channel's group at the end.
std::vector<int> group_sizes(const std::vector<Samples>& channels) {
  const int count = static_cast<int>(channels.size());
  SampleQueue queue(count, static_cast<int>(channels[0].size()));
  queue.append(interleave(channels));
  ChannelGrouper grouper({low_rate, count});
  grouper.start(0);
  grouper.advance(queue, queue.end());
  std::vector<int> sizes(count);
  for (int c = 0; c < count; ++c) sizes[c] = grouper.group_of(c).size();
  return sizes;
}

// Generated voices all glide alike, so each of these starts at its own place.
Samples speaker(int number, double seconds, int at_rate) {
  const Samples whole = voice(95 + 31.7 * number, seconds + 0.27 * number, at_rate);
  return {whole.end() - std::lround(seconds * at_rate), whole.end()};
}

// A few echoes, and nothing of the direct sound.
Samples echoes_of(const Samples& dry) {
  Samples wet(dry.size());
  for (const std::size_t delay : {190, 331, 557, 811, 1303}) {
    for (std::size_t i = delay; i < dry.size(); ++i)
      wet[i] += dry[i - delay] * 200 / static_cast<float>(delay);
  }
  return wet;
}

// Two channels that share nothing for 2 s, then a noise for 1 s, then nothing again.
std::vector<Samples> meeting_and_parting(int at_rate, float notes = 0.01F) {
  const Samples shared = one_after_another({Samples(2UL * at_rate), noise(1, at_rate, 1, 0.05F)});
  return {mixed(chord({131, 330, 523}, 8, at_rate, notes), shared),
          mixed(chord({62, 247}, 8, at_rate, notes), shared)};
}

TEST(ChannelGrouper, PartsChannelsThatShareNothingWithinASecond) {
  EXPECT_EQ(group_sizes({speaker(0, 1, low_rate), speaker(3, 1, low_rate), noise(1, low_rate, 1),
                         noise(1, low_rate, 2), tone(45, 1, low_rate)}),
            std::vector(5, 1));
}

TEST(ChannelGrouper, KeepsWhatIsSharedInAnyPhaseOrAsEchoesOrFaintly) {
  const Samples sound = noise(3, low_rate, 1);
  const std::vector both{2, 2};
  EXPECT_EQ(group_sizes({sound, scaled(sound, -0.001F)}), both);
  EXPECT_EQ(group_sizes({sound, echoes_of(sound)}), both);
  EXPECT_EQ(group_sizes({sound, mixed(noise(3, low_rate, 2), scaled(sound, 0.35F))}), both);
  EXPECT_EQ(group_sizes({sound, Samples(sound.size())}), both);
}

TEST(ChannelGrouper, LinksThroughAThirdChannelButNotThroughASilentOne) {
  const Samples left = noise(2, low_rate, 1);
  const Samples right = noise(2, low_rate, 2);
  EXPECT_EQ(group_sizes({left, right, mixed(left, right), noise(2, low_rate, 3)}), (std::vector{3, 3, 3, 1}));
  EXPECT_EQ(group_sizes({left, Samples(left.size()), right}), (std::vector{2, 2, 1}));
}

TEST(ChannelGroups, SixteenTracksEachSoundAsTheyWouldAlone) {
  std::vector<Samples> tracks(16);
  const auto notes_of = [](int track) { return std::vector{61.0 + 17 * track, 433.0 + 59 * track}; };
  for (int track = 0; track < 16; ++track) {
    tracks[track] = track % 4 == 0 ? speaker(track / 4, 3, rate) : chord(notes_of(track), 3, rate);
  }
  const Samples output = stretched(interleave(tracks), 1.25, 16);
  for (int track = 0; track < 16; ++track) {
    const Samples channel = channel_of(output, track, 16);
    const Signal part = between(channel, 1, 2.2, rate);
    if (track % 4 == 0) {
      EXPECT_GT(crest_db(part), crest_db(between(tracks[track], 1.25, 2.75, rate)) - 0.4) << track;
    } else {
      EXPECT_LT(spurious_db(part, notes_of(track), 6, rate), -40) << track;
    }
  }
}

TEST(ChannelGroups, ASoundThatComesInBothIsInPhaseAtOnce) {
  for (const double tempo : {0.8, 25.0 / 24}) {
    const Samples output = stretched(interleave(meeting_and_parting(rate)), tempo, 2);
    Samples left = channel_of(output, 0, 2);
    Samples right = channel_of(output, 1, 2);
    for (Samples* channel : {&left, &right}) {
      for (std::size_t i = 0; i + 1 < channel->size(); ++i) (*channel)[i] -= (*channel)[i + 1];
    }
    const auto apart_db = [&](double from, double to) {
      return error_db(between(left, from / tempo, to / tempo, rate),
                      between(right, from / tempo, to / tempo, rate));
    };
    EXPECT_LT(apart_db(2.02, 2.1), -25) << tempo;
    EXPECT_LT(apart_db(2.1, 2.95), -25) << tempo;
  }
}

TEST(ChannelGroups, ANoteHoldsOnWhileGroupsMeetAndPart) {
  const Samples output = stretched(interleave(meeting_and_parting(rate, 0.1F)), 25.0 / 24, 2);
  EXPECT_LT(ripple_db(between(channel_of(output, 0, 2), 0.3, 7.3, rate), 523), 2);
  EXPECT_LT(ripple_db(between(channel_of(output, 1, 2), 0.3, 7.3, rate), 62), 2);
}

TEST(ChannelGroups, MeetingAndPartingDoesNotAllocateOrDependOnBlocks) {
  std::vector<Samples> channels = meeting_and_parting(8000);
  channels.push_back(mixed(voice(120, 8, 8000), hits({1, 2.01, 2.5}, 8, 8000, 1)));
  channels.push_back(mixed(noise(8, 8000, 5, 0.003F), channels[0]));
  const Samples input = interleave(channels);
  for (const bool low_latency : {false, true}) {
    for (const double tempo : {0.5, 1.04, 40.0}) {
      Stretcher stretcher({8000, 4}, at_tempo(tempo, low_latency));
      const Samples expected = process_in_random_blocks(stretcher, 4, input, 1);
      Samples output(expected.size());
      const std::size_t before = allocation_count();
      stretcher.reset();
      for (std::size_t written = 0, read = 0; read < output.size();) {
        written += 4 * stretcher.write(Signal(input).subspan(written));
        if (written == input.size()) stretcher.finish();
        read += 4 * stretcher.read(std::span(output).subspan(read));
      }
      EXPECT_EQ(allocation_count(), before);
      EXPECT_TRUE(output == expected) << tempo << ' ' << low_latency;
    }
  }
}

}  // namespace
}  // namespace tsm::testing::automatic
