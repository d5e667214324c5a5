"""Films as people have them: each converts, or gets a message that names the cause."""
import json
import struct
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from media import (H264, MARKS, PAL, Film, blu_ray_subtitle, conform, decode, ffmpeg, flashes, header_fields, mkvmerge,
                   onsets, resample, warnings)

SCALE = float(PAL)
XML = '<?xml version="1.0"?>\n'
HEVC = "libx265 -preset ultrafast -x265-params log-level=none:pools=none:frame-threads=1:keyint=24"


# The source's name, then its encoder, the container to convert to, and what the stream's headers must say.
VIDEOS = {
    "h264.mkv": ("libx264 -x264-params keyint=24:repeat-headers=1", "mp4", {"time_scale": 50, "num_units_in_tick": 1}),
    "h264.ts": ("libx264", "mkv", {"time_scale": 50, "num_units_in_tick": 1}),
    "hevc.mkv": (HEVC + ":repeat-headers=1", "mp4", {"vui_time_scale": 25, "vps_time_scale": 25}),
    "hevc.mp4": (HEVC + " -tag:v hvc1", "mov", {"vui_time_scale": 25, "vui_num_units_in_tick": 1}),
    "mpeg2.mkv": ("mpeg2video -bf 2", "mkv", {"frame_rate_code": 3}),
    "vp9.mkv": ("libvpx-vp9 -deadline realtime", "webm", {}),
    "av1.mkv": ("libaom-av1 -usage realtime -cpu-used 8", "mp4", {}),
    "prores.mov": ("prores_ks -profile:v 3", "mov", {}),
}


@pytest.fixture(scope="module")
def videos(parts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("videos")
    ffmpeg(*flashes("64x64"), "-i", parts / "stereo.wav", *[
        word for name, (encoder, _, _) in VIDEOS.items()
        for word in (*f"-threads 1 -c:a ac3 -c:v {encoder}".split(), folder / name)])
    return folder


@pytest.mark.parametrize("name", VIDEOS)
def test_video_is_copied(videos, tmp_path, name):
    _, target, header = VIDEOS[name]
    source, output = videos / name, tmp_path / f"out.{target}"
    resample(source, output)
    old, new = Film(source), Film(output)
    new.assert_in_sync()
    assert new.tracks[0]["r_frame_rate"] == new.tracks[0]["avg_frame_rate"] == "25/1"
    assert len(new.frame_times()) == 96
    if source.suffix in (".mp4", ".mov"):
        assert new.tracks[0]["codec_tag_string"] == old.tracks[0]["codec_tag_string"]
    if header:
        assert header_fields(output, header) == [{value} for value in header.values()]
    if source.suffix != ".ts":
        # Only key frames have headers in them.
        changed = sum(before != after for before, after in zip(old.frame_hashes(), new.frame_hashes(), strict=True))
        assert changed <= (10 if header else 0)


def audio_film(parts, path, audio, codecs):
    maps = [word for _ in codecs for word in ("-map", "1")]
    options = " ".join(f"-c:a:# {codec}".replace("#", str(index)) for index, codec in enumerate(codecs)).split()
    ffmpeg("-i", parts / "picture.mp4", "-i", parts / audio, "-map", "0", *maps, "-c:v", "copy", *options,
           "-strict", "experimental", path)
    return Film(path)


@pytest.mark.parametrize("extension, audio, codecs", [
    ("mkv", "surround.wav", ["ac3 -b:a:# 640k", "eac3 -b:a:# 768k", "aac", "flac", "pcm_s24le"]),
    ("mkv", "stereo.wav", ["libvorbis", "libmp3lame -b:a:# 256k", "mp2", "alac", "truehd",
                           "flac -sample_fmt:a:# s32 -bits_per_raw_sample:a:# 24"]),
    ("mp4", "stereo.wav", ["aac -ar:a:# 44100", "ac3", "eac3", "libopus", "libmp3lame", "flac", "alac"]),
    ("mov", "stereo.wav", ["pcm_s24le", "pcm_s16be", "pcm_f32le", "aac"]),
])
def test_audio_keeps_its_codec_its_quality_and_its_place(parts, tmp_path, extension, audio, codecs):
    old = audio_film(parts, tmp_path / f"in.{extension}", audio, codecs)
    assert warnings(resample(old.path, tmp_path / f"out.{extension}")) == []
    new = Film(tmp_path / f"out.{extension}")
    new.assert_in_sync()
    for before, after in zip(old.of("audio"), new.of("audio"), strict=True):
        for field in ("codec_name", "sample_rate", "channels", "channel_layout", "bits_per_raw_sample"):
            assert after.get(field) == before.get(field), field
        if before["codec_name"] in ("ac3", "eac3", "mp2", "mp3"):
            assert int(after["bit_rate"]) == pytest.approx(int(before["bit_rate"]), rel=0.01)


def test_surround_truehd_is_kept_unless_the_encoder_writes_it_wrongly(parts, tmp_path):
    old = audio_film(parts, tmp_path / "in.mkv", "surround.wav", ["truehd -af channelmap=channel_layout=5.1(side)"])
    faulty = b"5.1(side)" not in ffmpeg("-h", "encoder=truehd")
    for options, codec in ([], "flac" if faulty else "truehd"), (["--audio-codec", "truehd"], "truehd"):
        path = tmp_path / f"{len(options)}.mkv"
        said = warnings(conform(old.path, path, "--fps", 25, "--pitch", "follow", *options))
        assert ["later versions cannot decode" in line for line in said] == [True] * faulty
        assert Film(path).codecs() == ["h264", codec]
        Film(path).assert_in_sync()


def test_opus_stays_in_sync_through_matroska(parts, tmp_path):
    """The source is MP4, because FFmpeg 5.1's own command writes Opus into Matroska 6.5 ms early."""
    old = audio_film(parts, tmp_path / "in.mp4", "surround.wav", ["libopus"])
    resample(old.path, tmp_path / "mid.mkv", fps=30)
    resample(tmp_path / "mid.mkv", tmp_path / "out.mkv")
    new = Film(tmp_path / "out.mkv")
    assert (new.tracks[1]["codec_name"], new.tracks[1]["channel_layout"]) == ("opus", "5.1")
    new.assert_in_sync(MARKS * SCALE)


def test_dts_is_written_without_its_unstated_delay(parts, tmp_path):
    conform(parts / "plain.mkv", tmp_path / "dts.mkv", "--fps", "30", "--pitch", "follow", "--audio-codec", "dts")
    resample(tmp_path / "dts.mkv", tmp_path / "out.mp4")
    old, new = Film(tmp_path / "dts.mkv"), Film(tmp_path / "out.mp4")
    assert new.codecs() == ["h264", "dts"]
    assert int(new.tracks[1]["bit_rate"]) >= int(old.tracks[1]["bit_rate"])
    new.assert_in_sync(MARKS * SCALE)


@pytest.mark.parametrize("codec, extension", [("aac", "mkv"), ("libopus", "mka"), ("libvorbis", "mkv")])
def test_a_variable_bit_rate_is_measured_and_kept(tmp_path, codec, extension):
    source, output = tmp_path / f"in.{extension}", tmp_path / f"out.{extension}"
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=3:c=pink:seed=1", "-c:a", codec, "-b:a", "120k", source)
    conform(source, output, "--from", "24", "--fps", "25")
    assert output.stat().st_size >= source.stat().st_size * SCALE


def test_a_codec_that_the_container_lacks_is_replaced_with_a_warning(parts, tmp_path):
    old = audio_film(parts, tmp_path / "in.mkv", "stereo.wav", ["pcm_s24le", "wavpack -sample_fmt:a:# s16p"])
    found = warnings(resample(old.path, tmp_path / "out.mp4"))
    assert "track 2 (wavpack) becomes flac, because MP4 cannot hold it" in found[-1]
    new = Film(tmp_path / "out.mp4")
    assert [track["bits_per_raw_sample"] for track in new.of("audio")] == ["24", "16"]
    new.assert_in_sync(MARKS * SCALE)


def test_ac3_keeps_its_dialogue_level(parts, tmp_path):
    ffmpeg("-i", parts / "surround.wav", "-dialnorm", "-24", tmp_path / "in.ac3")
    conform(tmp_path / "in.ac3", tmp_path / "mid.eac3", "--from", "24", "--fps", "25")
    conform(tmp_path / "mid.eac3", tmp_path / "out.ac3", "--from", "25", "--fps", "24")
    levelled = np.frombuffer(ffmpeg("-target_level", "-31", "-i", tmp_path / "out.ac3", "-af", "pan=mono|c0=c0",
                                    "-f", "f32le", "-"), "<f4")
    assert 20 * np.log10(levelled.std() / decode(tmp_path / "out.ac3").std()) == pytest.approx(-7, abs=0.2)


@pytest.mark.parametrize("extension", ["flac", "aiff", "ac3", "aac", "mp3", "ogg", "opus", "m4a"])
def test_audio_files_stay_on_time(parts, tmp_path, extension):
    there, back = tmp_path / f"there.{extension}", tmp_path / "back.wav"
    assert warnings(conform(parts / "stereo.wav", there, *"--from 24 --fps 25 --pitch follow".split())) == []
    conform(there, back, "--from", "25", "--fps", "24", "--pitch", "follow", "--audio-codec", "pcm_s16le")
    np.testing.assert_allclose(onsets(decode(back)), MARKS, rtol=0, atol=0.0005)
    if extension not in ("ac3", "aac"):
        assert len(decode(back)) == pytest.approx(192000, abs=1)


def test_fonts_cover_and_ass_come_along(parts, tmp_path):
    source = tmp_path / "in.mkv"
    mkvmerge(source, parts / "plain.mkv", parts / "text.ass", "--attachment-mime-type", "font/ttf",
             "--attach-file", parts / "font.ttf", "--attach-file", parts / "cover.png")
    assert warnings(resample(source, tmp_path / "out.mkv")) == []
    found = json.loads(subprocess.run(["mkvmerge", "-J", tmp_path / "out.mkv"], capture_output=True).stdout)
    assert [track["type"] for track in found["tracks"]] == ["video", "audio", "subtitles"]
    assert [(item["file_name"], item["size"]) for item in found["attachments"]] == [
        (name, (parts / name).stat().st_size) for name in ("font.ttf", "cover.png")]
    text = ffmpeg("-i", tmp_path / "out.mkv", "-c:s", "copy", "-f", "ass", "-").decode()
    assert "0:00:00.96,0:00:02.88,Default,,0,0,0,,{\\k48}One" in text and "Style: Default,Sans,20" in text

    lost = "\n".join(warnings(resample(source, tmp_path / "out.mp4")))
    assert '"font.ttf") is left out' in lost and "cannot hold ASS" in lost
    film = Film(tmp_path / "out.mp4")
    assert [track["codec_name"] for track in film.tracks if track["disposition"]["attached_pic"]] == ["png"]
    assert film.of("subtitle")[0]["disposition"]["default"] == Film(source).of("subtitle")[0]["disposition"]["default"]
    # The two events overlap, and MP4 shows one text at a time.
    np.testing.assert_allclose(film.cues(), [[0.96, 1.92], [1.92, 2.4], [2.4, 2.88]], atol=0.001)


def test_bitmap_subtitles_are_retimed_or_named(parts, tmp_path):
    (tmp_path / "text.sup").write_bytes(blu_ray_subtitle())
    ffmpeg("-copyts", "-fix_sub_duration", "-i", tmp_path / "text.sup", "-c:s", "dvdsub", "-f", "matroska",
           tmp_path / "dvd.mks")
    source = tmp_path / "in.mkv"
    mkvmerge(source, parts / "plain.mkv", tmp_path / "text.sup", tmp_path / "dvd.mks")
    assert warnings(resample(source, tmp_path / "out.mkv")) == []
    film = Film(tmp_path / "out.mkv")
    assert film.codecs()[2:] == ["hdmv_pgs_subtitle", "dvd_subtitle"]
    np.testing.assert_allclose(film.cues(0)[:, 0], [0.96, 2.88])
    shown = subprocess.run(["ffprobe", "-v", "error", "-select_streams", "s:1", "-show_frames", "-of", "json",
                            film.path], capture_output=True).stdout
    assert json.loads(shown)["frames"][0]["end_display_time"] == pytest.approx(1920, abs=15)
    assert "(hdmv_pgs_subtitle) is left out: MP4 cannot hold it" in resample(
        source, tmp_path / "out.mp4").stderr


def test_webm_gets_opus_and_webvtt(parts, tmp_path):
    source = tmp_path / "in.mkv"
    ffmpeg(*flashes(), "-itsoffset", "0.2", "-i", parts / "late.wav", "-i", parts / "text.srt", "-c:v", "libvpx",
           "-deadline", "realtime", "-c:a", "flac", "-ar", "44100", "-c:s", "srt", source)
    assert "becomes opus" in resample(source, tmp_path / "out.webm").stderr
    film = Film(tmp_path / "out.webm")
    assert film.codecs() == ["vp8", "opus", "webvtt"]
    film.assert_in_sync(MARKS * SCALE)
    np.testing.assert_allclose(film.cues(), [[0.96, 1.92], [2.4, 3.36]])


def test_colour_and_hdr_data_come_along(parts, tmp_path):
    source = tmp_path / "in.mkv"
    mkvmerge(source, *"--colour-matrix-coefficients 0:9 --colour-primaries 0:9 --colour-range 0:1".split(),
             *"--colour-transfer-characteristics 0:16 --max-content-light 0:1000 --max-frame-light 0:400".split(),
             *"--max-luminance 0:1000 --min-luminance 0:0.005 --white-colour-coordinates 0:0.3127,0.329".split(),
             "--chromaticity-coordinates", "0:0.68,0.32,0.265,0.69,0.15,0.06", parts / "picture.mp4")
    assert warnings(resample(source, tmp_path / "mid.mp4")) == []
    assert warnings(conform(tmp_path / "mid.mp4", tmp_path / "out.mkv", "--fps", "24")) == []
    video = Film(tmp_path / "out.mkv").tracks[0]
    assert [video[f"color_{name}"] for name in ("space", "transfer", "primaries")] == [
        "bt2020nc", "smpte2084", "bt2020"]
    data = {key: value for item in video["side_data_list"] for key, value in item.items()}
    assert (data["max_content"], data["max_average"], data["max_luminance"]) == (1000, 400, "1000/1")


def test_a_timecode_track_counts_at_the_new_rate(parts, tmp_path):
    ffmpeg("-i", parts / "plain.mp4", "-c", "copy", "-timecode", "01:00:00:23", tmp_path / "in.mov")
    assert warnings(conform(tmp_path / "in.mov", tmp_path / "out.mov", "--fps", "20")) == []
    [track] = Film(tmp_path / "out.mov").of("data")
    assert track["tags"]["timecode"] == "01:00:00:19"
    assert Fraction(track["avg_frame_rate"]) == 20


def test_an_edit_list_is_kept_in_mp4_and_named_in_matroska(parts, tmp_path):
    source = tmp_path / "cut.mp4"
    ffmpeg("-ss", "0.25", "-i", parts / "plain.mp4", "-c", "copy", source)
    assert warnings(resample(source, tmp_path / "out.mp4")) == []
    Film(tmp_path / "out.mp4").assert_in_sync((MARKS - 0.25) * SCALE)
    assert "hides the first 6 frames" in resample(source, tmp_path / "out.mkv").stderr
    Film(tmp_path / "out.mkv").assert_in_sync(MARKS * SCALE)


def test_an_edit_list_with_a_cut_in_the_middle_is_refused(parts, tmp_path):
    data = bytearray((parts / "picture.mp4").read_bytes())
    at = data.index(b"elst")
    [start] = struct.unpack_from(">I", data, at + 16)
    data[at + 8:at + 24] = struct.pack(">7I", 2, 1200, start, 1 << 16, 1000, start + 30720, 1 << 16)
    for box in (b"moov", b"trak", b"edts", b"elst"):
        size_at = data.rindex(box) - 4
        struct.pack_into(">I", data, size_at, struct.unpack_from(">I", data, size_at)[0] + 12)
    (tmp_path / "in.mp4").write_bytes(data)
    assert "edit list with several cuts" in conform(tmp_path / "in.mp4", tmp_path / "out.mp4", "--fps", "25",
                                                    status=1).stderr


def test_a_variable_frame_rate_is_scaled_or_asks_for_the_nominal_one(parts, tmp_path):
    options = ["-fps_mode", "passthrough", *H264]
    ffmpeg("-i", parts / "picture.mp4", "-vf", "select='not(eq(n,20)+eq(n,70))'", *options, tmp_path / "few.mkv",
           "-vf", "select='lt(mod(n,3),2)'", *options, tmp_path / "many.mkv")
    assert "variable frame rate (2 frames" in resample(tmp_path / "few.mkv", tmp_path / "a.mkv").stderr
    assert "--from" in conform(tmp_path / "many.mkv", tmp_path / "b.mp4", "--fps", "25", status=1).stderr
    conform(tmp_path / "many.mkv", tmp_path / "b.mp4", "--from", "24", "--fps", "25")
    for old, new in (("few.mkv", "a.mkv"), ("many.mkv", "b.mp4")):
        np.testing.assert_allclose(Film(tmp_path / new).frame_times(), Film(tmp_path / old).frame_times() * SCALE,
                                   atol=0.001)


def test_what_a_container_drops_is_named(parts, tmp_path):
    (tmp_path / "chapters.xml").write_text(
        XML + "<Chapters>" + "<EditionEntry><ChapterAtom><ChapterTimeStart>00:00:01</ChapterTimeStart></ChapterAtom>"
        "</EditionEntry>" * 2 + "</Chapters>")
    (tmp_path / "tags.xml").write_text(
        XML + "<Tags><Tag><Simple><Name>MOOD</Name><String>x</String></Simple></Tag></Tags>")
    source = tmp_path / "in.mkv"
    mkvmerge(source, "--chapters", tmp_path / "chapters.xml", "--global-tags", tmp_path / "tags.xml",
             "--language", "1:pt-BR", parts / "plain.mkv")
    lost = resample(source, tmp_path / "out.mov").stderr
    assert "editions" in lost and "tag mood" in lost and "pt-BR" in lost


def test_an_audio_file_names_the_chapters_and_the_layout_that_it_cannot_hold(parts, tmp_path):
    ffmpeg("-i", parts / "tone.wav", "-i", parts / "chapters.txt", "-af", "pan=3.0|c0=c0", "-c:a", "flac",
           tmp_path / "in.mka")
    assert "chapters are left out" in conform(tmp_path / "in.mka", tmp_path / "out.wav", "--duration", "2").stderr
    assert "places of its channels" in conform(tmp_path / "in.mka", tmp_path / "out.mka", "--duration", "2",
                                               "--audio-codec", "pcm").stderr


@pytest.mark.parametrize("extension", ["flac", "mp3", "m4a", "mka", "opus"])
def test_the_tags_of_an_ogg_file_come_along(parts, tmp_path, extension):
    ffmpeg("-i", parts / "tone.wav", "-metadata", "artist=Trio", "-metadata", "title=Tune", tmp_path / "in.ogg")
    output = tmp_path / f"out.{extension}"
    assert "tag" not in conform(tmp_path / "in.ogg", output, "--duration", "2").stderr
    film = Film(output)
    holder = film.tracks[0] if extension == "opus" else film.format
    assert {"artist": "Trio", "title": "Tune"}.items() <= {k.lower(): v for k, v in holder["tags"].items()}.items()


def test_a_track_keeps_its_language_and_title_in_a_flac_file(parts, tmp_path):
    ffmpeg("-i", parts / "tone.wav", "-metadata:s", "language=deu", "-metadata:s", "title=Kino", "-c:a", "flac",
           tmp_path / "in.mka")
    assert not warnings(conform(tmp_path / "in.mka", tmp_path / "out.flac", "--duration", "2"))
    tags = {key.lower(): value for key, value in Film(tmp_path / "out.flac").format["tags"].items()}
    assert (tags["language"], tags["title"]) == ("deu", "Kino")
