#include "encoding/ac3_options.h"

extern "C" {
#include <libavutil/opt.h>
}

#include <algorithm>
#include <array>

namespace tsm::conform {
namespace {

constexpr int absent = Ac3Header::absent;
/// What each code of the extended mix levels means, as a factor.
constexpr std::array mix_levels{1.414, 1.189, 1.0, 0.841, 0.707, 0.595, 0.5, 0.0};
/// AC-3's own mix levels in those codes. The last is reserved, and is played as the second.
constexpr std::array centre_codes{4, 5, 6, 5};
constexpr std::array surround_codes{4, 6, 7, 6};
constexpr int usual_mix = 1;

/// The encoder writes these only for a single channel.
bool needs_mono(int service) {
  return service == AV_AUDIO_SERVICE_TYPE_COMMENTARY || service == AV_AUDIO_SERVICE_TYPE_EMERGENCY;
}

AVAudioServiceType service_type(const Ac3Header& header, int channels) {
  if (header.service == absent || (needs_mono(header.service) && channels > 1))
    return AV_AUDIO_SERVICE_TYPE_MAIN;
  if (header.service == AV_AUDIO_SERVICE_TYPE_VOICE_OVER && channels > 1)
    return AV_AUDIO_SERVICE_TYPE_KARAOKE;
  return static_cast<AVAudioServiceType>(header.service);
}

}  // namespace

void set_ac3_options(AVCodecContext& encoder, const Ac3Header& header, int dialogue_level) {
  // Absent fields are set too, as the encoder fills in defaults that it would then take for wishes.
  const auto set = [&](const char* name, int code, int highest) {
    av_opt_set_int(encoder.priv_data, name, code <= highest ? code : 0, 0);
  };
  const auto set_mix = [&](const char* name, int code) {
    av_opt_set_double(encoder.priv_data, name, code == absent ? -1 : mix_levels.at(code), 0);
  };
  encoder.audio_service_type = service_type(header, encoder.ch_layout.nb_channels);
  set("dialnorm", dialogue_level, -1);
  set("mixing_level", header.mixing_level == absent ? absent : 80 + header.mixing_level, 111);
  set("room_type", header.room_type, 2);
  set("copyright", header.copyright, 1);
  set("original", header.original, 1);
  set("dsur_mode", header.surround_mode, 2);
  set("dsurex_mode", header.surround_ex_mode, 3);
  set("dheadphone_mode", header.headphone_mode, 2);
  set("dmix_mode", header.downmix_mode, 3);
  // E-AC-3 has this only beside the mixing level.
  const bool enhanced = encoder.codec_id == AV_CODEC_ID_EAC3;
  set("ad_conv_type", enhanced && header.mixing_level == absent ? absent : header.converter_type, 1);

  // Each codec has one kind of mix levels, or both, so the other kind stands in for one that is absent.
  const auto extended = [&](int own, int plain, const auto& codes) {
    return own == absent && enhanced && plain != absent && plain != usual_mix ? codes.at(plain) : own;
  };
  set_mix("ltrt_cmixlev", extended(header.ltrt_centre_mix, header.centre_mix, centre_codes));
  set_mix("loro_cmixlev", extended(header.loro_centre_mix, header.centre_mix, centre_codes));
  set_mix("ltrt_surmixlev", extended(header.ltrt_surround_mix, header.surround_mix, surround_codes));
  set_mix("loro_surmixlev", extended(header.loro_surround_mix, header.surround_mix, surround_codes));
  if (enhanced) return;
  const auto plain = [](int own, int loro, const auto& codes) {
    if (own != absent || loro == absent) return codes.at(own == absent ? usual_mix : own);
    return std::ranges::min(codes, {}, [loro](int code) { return std::abs(code - loro); });
  };
  set_mix("center_mixlev", plain(header.centre_mix, header.loro_centre_mix, centre_codes));
  set_mix("surround_mixlev", plain(header.surround_mix, header.loro_surround_mix, surround_codes));
}

std::vector<std::string> lost_ac3_fields(const Ac3Header& header, AVCodecID codec, int channels) {
  const bool ac3 = codec == AV_CODEC_ID_AC3 || codec == AV_CODEC_ID_EAC3;
  constexpr int encoded = 2;
  std::vector<std::string> lost;
  if (!ac3 && header.dialogue_level != Ac3Header::neutral_level) {
    lost.push_back("its dialogue level of " + std::to_string(header.dialogue_level) +
                   " dB, so some players will play it " +
                   std::to_string(header.dialogue_level - Ac3Header::neutral_level) + " dB louder");
  }
  if (!ac3 && (header.surround_mode == encoded || header.surround_ex_mode >= encoded))
    lost.emplace_back("its Dolby Surround flag");
  if (header.service > 0 && (!ac3 || (needs_mono(header.service) && channels > 1)))
    lost.emplace_back("the kind of service in its header");
  if (header.channel_mode == Ac3Header::dual_mono) lost.emplace_back("its dual mono flag");
  if (header.compression) lost.emplace_back("its data for night-time compression");
  return lost;
}

}  // namespace tsm::conform
