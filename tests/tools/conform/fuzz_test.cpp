#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <random>
#include <sstream>

#include "bitstream/ac3_header.h"
#include "bitstream/header_rate.h"
#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/staged_file.h"
#include "common/text.h"
#include "common/timecode.h"
#include "containers/wave_chunks.h"
#include "input/audio_survey.h"
#include "input/channel_order.h"
#include "input/clock.h"
#include "input/file_structure.h"
#include "subtitle_samples.h"
#include "subtitles/blu_ray_subtitles.h"
#include "subtitles/dvd_subtitles.h"
#include "subtitles/subtitle_text.h"

namespace tsm::conform {
namespace {

using namespace std::literals;

/// Seeded mutations of valid input. TSM_FUZZ_ROUNDS makes the run longer.
class Fuzz : public ::testing::Test {
 protected:
  static long rounds() {
    const char* text = std::getenv("TSM_FUZZ_ROUNDS");
    return text != nullptr ? std::atol(text) : 5000;
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string mutated(std::string bytes) {
    constexpr std::array pieces{"9999999999999999999"sv,
                                "999:"sv,
                                "-->"sv,
                                "\n"sv,
                                "\r"sv,
                                ","sv,
                                "."sv,
                                "-"sv,
                                "{\\k"sv,
                                "\\t("sv,
                                "<"sv,
                                "\0"sv,
                                "\xff\xff\xff\xff"sv,
                                "\0\0\0\1"sv};
    for (std::size_t edits = 1 + below(5); edits > 0; --edits) {
      const std::size_t at = below(bytes.size() + 1);
      const std::array<std::string, 4> insertions{"", std::string(1, static_cast<char>(below(256))),
                                                  std::string(pieces.at(below(pieces.size()))),
                                                  bytes.substr(below(bytes.size() + 1), below(30))};
      bytes.replace(at, below(20) == 0 ? bytes.size() : below(3), insertions.at(below(insertions.size())));
    }
    return bytes;
  }

 private:
  std::mt19937 random_{2425};
};

std::string without_times(std::string text) {
  std::erase_if(text,
                [](char letter) { return "0123456789:,.+- \0"sv.find(letter) != std::string_view::npos; });
  return text;
}

TEST_F(Fuzz, SubtitlesAreRefusedOrKeepAllButTheirTimes) {
  const std::array timelines{to_pal, Timeline{Ratio(1, 20), {}},
                             Timeline{Ratio(32, 1), TimeMap({{30s, 40s}})}};
  long accepted = 0;
  for (long round = 0; round < rounds(); ++round) {
    const std::string bytes = mutated(
        saved_as(std::array{srt, webvtt, ass}.at(below(3)).before, forms.at(below(forms.size())), "\r\n"));
    try {
      ASSERT_EQ(without_times(retime_subtitle_file(bytes, timelines.at(below(3)))), without_times(bytes));
      ASSERT_EQ(retime_subtitle_file(bytes, {}), bytes);
      ++accepted;
    } catch (const Failure& failure) {
      ASSERT_STRNE(failure.what(), "");
    }
  }
  EXPECT_GT(accepted, rounds() / 5);
}

TEST_F(Fuzz, NumbersAreRefusedOrWithinTheirLimits) {
  for (long round = 0; round < rounds(); ++round) {
    const std::string text = mutated(std::array{"23.976", "24000/1001", "1:30:00,5"}.at(below(3)));
    const double rate = parse_frame_rate(text).value_or(Ratio()).value();
    ASSERT_TRUE(rate >= min_frame_rate * 0.999 && rate <= max_frame_rate * 1.001) << text;
    const Time time = parse_time(text).value_or(Time());
    ASSERT_TRUE(std::chrono::abs(time) <= longest_time) << text;
  }
}

TEST_F(Fuzz, TimecodesAreRefusedOrSurviveBeingWrittenAsSamples) {
  const Ratio ntsc(30000, 1001);
  ASSERT_EQ(Timecode::parse("00:10:00;00").value_or(Timecode()).samples(30000, ntsc), 17982 * 1001);
  for (long round = 0; round < rounds(); ++round) {
    const Timecode code = Timecode::parse(mutated("10:21:33;12")).value_or(Timecode());
    const bool skipped =
        code.drop_frame && code.seconds % 60 == 0 && code.seconds % 600 != 0 && code.frame < 2;
    if (skipped || code.frame >= 30) continue;
    ASSERT_EQ(Timecode::from_samples(code.samples(44100, ntsc), 44100, ntsc, code.drop_frame).text(),
              code.text());
  }
}

TEST_F(Fuzz, FileStructuresNeverLeadOutsideTheFile) {
  const std::array seeds{
      "\0\0\0\x08"
      "ftyp\0\0\0\x31moov\0\0\0\x29trak\0\0\0\x0ctkhd\0\0\0\3\0\0\0\x15udta\0\0\0\x0dnameTitle\0\0\0\x09mdat."s,
      "\x1a\x45\xdf\xa3\x80\x18\x53\x80\x67\x8d\x10\x43\xa7\x70\x88\x45\xb9\x85\xb6\x83\x98\x81\x01"s,
      "\x1a\x45\xdf\xa3\x80\x18\x53\x80\x67\x97\x16\x54\xae\x6b\x92\xae\x90\x83\x81\1\x86\x81V\x41\xe4\x87\x41\xe7\x84mvcC"s,
      "FORM\0\0\0\x22"
      "AIFFodd \0\0\0\1x\0CHAN\0\0\0\x0c\0\x7b\0\6\0\0\0\0\0\0\0\0"s,
      "\x06\x0e\x2b\x34\2\5\1\1\x0d\1\2\1\1\2\4\0\x83\0\0\x20"s + std::string(31, '\0') + '\x34',
      "\x30\x26\xb2\x75"s + std::string(26, '\0') + "\xa1\xdc\xab\x8c\x47\xa9\xcf\x11" +
          std::string(90, '\2'),
      "FLV\1 \0\10filesize\0\x40\xc3\x88\0\0\0\0\0"s,
      "\xff\xf1 audio APETAGEX\xd0\7\0\0\x20\0\0\0"s + std::string(16, '\0')};
  const StagedFile file(::testing::TempDir() + "structure", true);
  const std::string& path = file.temporary_path();
  std::ofstream(path) << seeds[0];
  ASSERT_EQ(mp4_track_titles(path), std::vector{"Title"s});
  std::ofstream(path) << seeds[1];
  ASSERT_TRUE(matroska_extras(path).rich_chapters);
  std::ofstream(path) << seeds[2];
  ASSERT_EQ(video_extensions(path, 0).size(), 1U);
  std::ofstream(path) << seeds[3];
  ASSERT_EQ(AppleLayout::all_in(path).at(0).order(6).at(1), AV_CHAN_FRONT_CENTER);
  for (long round = 0; round < rounds() / 10; ++round) {
    const std::string bytes = mutated(seeds.at(below(seeds.size())));
    std::ofstream(path) << bytes;
    ASSERT_LT(missing_bytes(path).value_or(0), std::uint64_t{1} << 57U);
    ASSERT_LE(size_without_end_tags(path), bytes.size());
    ASSERT_LE(mp4_track_titles(path).size(), bytes.size() / 8);
    ASSERT_EQ(matroska_codecs(path).size(), matroska_codec_places(path).size());
    ASSERT_LE(video_extensions(path, 0).size(), 4U);
    ASSERT_LE(AppleLayout::all_in(path).size(), bytes.size() / 20);
    ASSERT_FALSE(mp4_index_is_first(path) && matroska_extras(path).rich_chapters);
  }
}

TEST_F(Fuzz, StreamHeadersAreRefusedOrCorrected) {
  capture_libav_log();
  const std::string unit = "\x67\x42\xc0\x0a\xda\x7b\x01\x10\0\0\3\0\x10\0\0\3\3\0\xf1\x22\x6a"s;
  const auto bytes_of = [](const std::string& text) {
    return std::span(reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
  };
  long corrected = 0;
  for (long round = 0; round < rounds() / 10; ++round) {
    const CodecParameters parameters(avcodec_parameters_alloc());
    parameters->codec_id = below(4) == 0 ? AV_CODEC_ID_HEVC : AV_CODEC_ID_H264;
    const std::string record = "\1\x42\xc0\x0a\xff\xe1\0\x15"s + unit + '\0';
    set_extradata(*parameters, bytes_of(below(2) == 0 ? record : mutated(record)));
    const Packet packet =
        packet_of(bytes_of(mutated("\0\0\0\x15"s + unit + "\0\0\0\5\6\1\1\x52\x80\0\0\0\2\x65\x88"s)));
    packet->flags = AV_PKT_FLAG_KEY;
    try {
      HeaderRepeater(*parameters).apply(*packet);
      HeaderRate(*parameters, Ratio(25, 1), Ratio(25, 1), true).correct(*packet);
      ++corrected;
    } catch (const Failure& failure) {
      ASSERT_STRNE(failure.what(), "");
    }
  }
  EXPECT_GT(corrected, 0);
}

TEST_F(Fuzz, MpegHeadersComeOutTheSameWhenCorrectedTwice) {
  const std::string seed =
      "\0\0\1\xb3\4\0\x40\x14\xff\xff\xe0\x18\0\0\1\xb5\x14\x82\2\3\2\x20\0\0\1\xb8\x84\x08\2\x40"
      "\0\0\1\0\2\x0f\xff\0\0\1\xb5\x8f\xff\xf3\xc3\x80\0\0\1\1\x12"s;
  ASSERT_TRUE(Mpeg2Frame::read(as_bytes(seed)).repeats_field);
  long alike = 0;
  for (long round = 0; round < rounds(); ++round) {
    const std::string bytes = mutated(seed);
    Bytes once(bytes.begin(), bytes.end());
    Mpeg2Headers(false, Ratio(25, 1), true).correct(once);
    Bytes twice = once;
    Mpeg2Headers(false, Ratio(25, 1), true).correct(twice);
    if (twice == once && !Mpeg2Frame::read(once).repeats_field) ++alike;
  }
  // In the rest, a change made or unmade a start code.
  EXPECT_GT(alike, rounds() * 9 / 10);
}

TEST_F(Fuzz, Ac3HeadersAreRefusedOrWithinTheirCodes) {
  const std::array seeds{"\x0b\x77\0\0\x1e\x30\xe1\xa1\x6a\xd3\x6f\x80\0\0"s,
                         "\x0b\x77\0\6\x3f\x87\xd9\x37\xff\x12\x34\x56\x78\0"s};
  long read = 0;
  for (long round = 0; round < rounds(); ++round) {
    const auto header =
        Ac3Header::read(as_bytes(mutated(seeds.at(below(2))) + std::string(below(40), '\xff')));
    if (!header) continue;
    ++read;
    ASSERT_TRUE(header->dialogue_level >= -31 && header->dialogue_level <= -1);
    ASSERT_TRUE(header->centre_mix < 4 && header->loro_surround_mix < 8 && header->service < 8);
  }
  EXPECT_GT(read, rounds() / 10);
}

TEST_F(Fuzz, ChannelLayoutsGiveEachChannelAPlaceOfItsOwnOrNone) {
  int known = 0;
  for (std::uint64_t tag = 100; tag < 200; ++tag) {
    for (int channels = 1; channels <= 16; ++channels) {
      AppleLayout layout{0, std::string(12, '\0')};
      put_big_endian(layout.bytes, 0, 4, tag << 16U | channels);
      if (!layout.order(channels).empty()) ++known;
    }
  }
  EXPECT_EQ(known, 84);
  std::string list(AppleLayout::size_with_list(2), '\0');
  list[11] = list[15] = 2;
  list[35] = 1;
  for (long round = 0; round < rounds(); ++round) {
    const ChannelOrder order = AppleLayout{0, mutated(list)}.order(2);
    ASSERT_TRUE(order.empty() || (order.size() == 2 && order[0] != order[1]));
  }
}

TEST_F(Fuzz, WaveChunksKeepTheirSizeUnlessTheyHoldText) {
  const WaveChange change{to_pal, 48048, 48000, 24};
  const std::string records = "\2\0\0\0"s + std::string(800, '\x41');
  for (long round = 0; round < rounds() / 5; ++round) {
    const std::string id = std::array{"cue ", "smpl", "cart", "r64m", "bext", "iXML"}.at(below(6));
    WaveChunk chunk{
        id, mutated(id == "iXML" ? "<BWF_TIME_REFERENCE_LOW>1</BWF_TIME_REFERENCE_LOW><AUDIO_BIT_DEPTH>"
                                 : records)};
    const std::size_t size = chunk.bytes.size();
    std::vector<std::string> notes;
    ASSERT_TRUE(correct_wave_chunk(chunk, change, notes));
    ASSERT_TRUE(chunk.bytes.size() == size || listed(id, "bext iXML"));
  }
}

TEST_F(Fuzz, VideoSubtitlesAreRefusedOrKeepTheirSize) {
  const std::string sup =
      "PG\0\1\x5f\x90\0\0\0\0\x16\0\x0b\0\x40\0\x30\x10\0\0\0\0\0\0PG\0\1\x5f\x90\0\0\0\0\x80\0\0"s;
  const std::string index =
      "# VobSub index file, v7\ntime offset: 250\nid: en\ndelay: -00:00:01:000\ntimestamp: 00:00:26:000, "
      "filepos: 000000000\n";
  const std::string packs =
      "\0\0\1\xba\x44\0\4\0\4\1\1\x89\xc3\xf8\0\0\1\xbd\0\x19\x81\x80\5\x21\0\1\0\1\x20"
      "\0\x10\0\4\0\0\0\x0a\1\xff\0\x64\0\x0a\2\xff"s;
  std::string new_index = index;
  std::string new_packs = packs;
  retime_vobsub_files(new_index, new_packs, to_pal);
  EXPECT_TRUE(
      new_index.ends_with("240\nid: en\ndelay: -00:00:00:960\ntimestamp: 00:00:24:960, filepos: 000000000\n"))
      << new_index;
  EXPECT_EQ(new_packs[40], 96);
  long accepted = 0;
  for (long round = 0; round < rounds(); ++round) {
    try {
      const std::string bytes = mutated(round % 2 == 0 ? sup : packs);
      new_packs = bytes;
      new_index = below(2) == 0 ? index : mutated(index);
      round % 2 == 0 ? void(new_packs = retime_sup_file(bytes, to_pal))
                     : retime_vobsub_files(new_index, new_packs, to_pal);
      ASSERT_EQ(new_packs.size(), bytes.size());
      ++accepted;
    } catch (const Failure& failure) {
      ASSERT_STRNE(failure.what(), "");
    }
  }
  EXPECT_GT(accepted, rounds() / 5);
}

/// Parts with random clocks, whose audio is stored up to half a second before or after its video.
TEST_F(Fuzz, ClocksThatJumpAreJoinedWithoutAGapAndInSync) {
  for (long round = 0; round < rounds() / 100; ++round) {
    ClockSurvey survey;
    std::array<std::vector<std::int64_t>, 2> stored;
    const auto lag = static_cast<std::int64_t>(below(25)) - 12;
    std::int64_t clock = 0;
    for (int part = 0; part < 5; ++part) {
      const auto frames = static_cast<std::int64_t>(75 + below(100));
      for (std::int64_t frame = -12; frame < frames + 12; ++frame) {
        for (const int track : {0, 1}) {
          const std::int64_t own = frame - track * lag;
          if (own < 0 || own >= frames) continue;
          const Packet packet = new_packet();
          packet->stream_index = track;
          packet->time_base = {1, 1000};
          packet->duration = 40;
          packet->pts = packet->dts = stored.at(track).emplace_back(clock + 40 * own);
          survey.add(*packet, track == 0 ? ClockSurvey::Role::video : ClockSurvey::Role::audio);
        }
      }
      const auto jump = static_cast<std::int64_t>(below(2) == 0 ? below(5000) : below(10'000'000));
      clock += 40 * frames + (below(2) == 0 ? -1000 - jump : 12000 + jump);
    }
    const ClockRepair repair = survey.finish().value_or(ClockRepair());
    ASSERT_EQ(repair.joins.size(), 4U) << round;
    for (const int track : {0, 1}) {
      for (const ClockRepair::Step& step : repair.steps.at(track))
        ASSERT_EQ(1ms * stored.at(track).at(step.first_packet) + step.offset, 40ms * step.first_packet)
            << round;
    }
  }
}

}  // namespace
}  // namespace tsm::conform
