#pragma once

#include <memory>

#include "containers/container.h"

/// Each family of containers lies in a file of its own, and adds its members to the list.
namespace tsm::conform {

using Containers = std::vector<std::unique_ptr<const Container>>;

void add_matroska(Containers& all);
void add_mp4(Containers& all);
void add_transport_streams(Containers& all);
void add_mxf(Containers& all);
void add_audio_files(Containers& all);

/// For MOV, CAF and AIFF: writes the layouts that the header asks for, and corrects the muxer's own.
void amend_apple_layouts(const Container::Finished& file);

}  // namespace tsm::conform
