#pragma once

#include <compare>
#include <optional>

#include "common/bytes.h"

namespace tsm::conform {

/// What an AC-3 or E-AC-3 frame says about its audio, in the codes of ATSC A/52 (section 5.3.2 and annexes D
/// and E). Each field's name there is given beside it.
struct Ac3Header {
  /// For a field that the frame does not have.
  static constexpr int absent = -1;
  static constexpr int dual_mono = 0;
  static constexpr int mono = 1;
  static constexpr int stereo = 2;
  /// The dialogue level at which a player changes nothing, in dB.
  static constexpr int neutral_level = -31;

  int channel_mode = stereo;           // acmod
  bool lfe = false;                    // lfeon
  int dialogue_level = neutral_level;  // -dialnorm
  int service = absent;                // bsmod
  int centre_mix = absent;             // cmixlev
  int surround_mix = absent;           // surmixlev
  int surround_mode = absent;          // dsurmod
  int mixing_level = absent;           // mixlevel
  int room_type = absent;              // roomtyp
  int copyright = absent;              // copyrightb
  int original = absent;               // origbs
  int downmix_mode = absent;           // dmixmod
  int ltrt_centre_mix = absent;        // ltrtcmixlev
  int ltrt_surround_mix = absent;      // ltrtsurmixlev
  int loro_centre_mix = absent;        // lorocmixlev
  int loro_surround_mix = absent;      // lorosurmixlev
  int surround_ex_mode = absent;       // dsurexmod
  int headphone_mode = absent;         // dheadphonmod
  int converter_type = absent;         // adconvtyp
  bool compression = false;            // compre
  /// Further frames in the packet add channels.
  bool extended = false;
  /// Atmos: flag_ec3_extension_type_a of ETSI TS 103 420.
  bool objects = false;

  /// Nothing unless the packet begins with a frame.
  static std::optional<Ac3Header> read(ByteView packet);
  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is in what the compiler writes for it.
  friend auto operator<=>(const Ac3Header&, const Ac3Header&) = default;
};

}  // namespace tsm::conform
