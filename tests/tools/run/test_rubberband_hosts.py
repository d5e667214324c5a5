"""FFmpeg and mpv, unchanged, with the stand-in for Rubber Band."""
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

from launching import RATE, TONE_HERTZ, TSM_RUN, pitch_of, run, source_time, write_clock

STAND_IN = Path(TSM_RUN).parent / "rubberband" / "librubberband.so.2"


def ffmpeg(folder, filters, seconds=3):
    run(TSM_RUN, "ffmpeg", "-v", "error", "-y", "-i", write_clock(folder / "in.wav", seconds), "-af", filters,
        "-c:a", "pcm_f32le", folder / "out.wav")
    return soundfile.read(folder / "out.wav")[0]


def test_every_public_symbol_of_the_real_library_is_there():
    def symbols(library):
        names = run("nm", "--dynamic", "--defined-only", "--demangle", "--just-symbols", library).stdout.splitlines()
        return {name for name in names if re.match(r"rubberband_|RubberBand::RubberBand\w+::~?\w+\(", name)}

    real = symbols(Path(run("pkg-config", "--variable=libdir", "rubberband").stdout.strip()) / "librubberband.so")
    assert len(real) > 60
    assert real - symbols(STAND_IN) == set()


@pytest.mark.parametrize("tempo, pitch", [(1.5, 1), (0.8, 1.25)])
def test_ffmpeg_gives_the_exact_length_with_no_delay(tmp_path, tempo, pitch):
    audio = ffmpeg(tmp_path, f"rubberband=tempo={tempo}:pitch={pitch}")
    assert len(audio) == round(3 * RATE / tempo)
    assert pitch_of(audio[:, 0]) == pytest.approx(TONE_HERTZ * pitch, abs=1)
    if pitch == 1:
        assert source_time(audio, RATE) == pytest.approx(tempo, abs=0.01)


def test_ffmpeg_gets_one_unbroken_stream_when_it_marks_many_blocks_as_the_last(tmp_path):
    # areverse gives all its output after the end of its input.
    assert np.array_equal(ffmpeg(tmp_path, "asetnsamples=48000,areverse,areverse,rubberband=tempo=1.5"),
                          ffmpeg(tmp_path, "rubberband=tempo=1.5"))


def test_ffmpeg_changes_the_tempo_on_a_command(tmp_path):
    audio = ffmpeg(tmp_path, "asendcmd='1 rubberband tempo 2',rubberband")
    assert len(audio) / RATE == pytest.approx(2, abs=0.05)
    assert source_time(audio, 28000) - source_time(audio, 24000) == pytest.approx(0.5, abs=0.01)


def test_mpv_keeps_its_clock_through_changes_of_speed(tmp_path):
    speeds = [2, 0.6, 1.5, 1]
    script = tmp_path / "speeds.lua"
    script.write_text(f"""
        local speeds = {{{", ".join(map(str, speeds))}}}
        local done = 0
        mp.enable_messages("v")
        mp.register_event("log-message", function(message)
            local time = tonumber(message.text:match("pts_time:(%S+)"))
            if time and done < #speeds and time > 0.6 + 3.5 * done then
                done = done + 1
                mp.set_property_number("speed", speeds[done])
            end
        end)""")
    # arealtime gives the script time to act, and ashowinfo logs the time that mpv gives each frame.
    done = run(TSM_RUN, "mpv", "--no-config", "--load-scripts=no", "--osc=no", "--ytdl=no", f"--script={script}",
               "--af=rubberband,lavfi=[arealtime=speed=4,ashowinfo]", "--msg-level=ffmpeg=v", "--ao=pcm",
               f"--ao-pcm-file={tmp_path / 'out.wav'}", write_clock(tmp_path / "in.wav", 15))
    audio = soundfile.read(tmp_path / "out.wav")[0]
    stamps, sizes = np.array(re.findall(r"pts_time:(\S+).* nb_samples:(\d+)", done.stdout), float).T
    # mpv stamps a frame with the time of its end.
    ends = np.cumsum(sizes).astype(int)
    measured = np.diff(stamps) / sizes[1:] * RATE
    last_of_each_speed = np.flatnonzero(np.abs(np.diff(measured)) > 0.1).tolist() + [len(ends) - 6]
    assert measured[last_of_each_speed] == pytest.approx([1, *speeds], rel=0.01)
    for index in last_of_each_speed:
        assert source_time(audio, ends[index - 3]) == pytest.approx(stamps[index - 3], abs=0.02)
        assert pitch_of(audio[ends[index] - 4000:ends[index], 0]) == pytest.approx(TONE_HERTZ, abs=2)
    assert stamps[-1] == pytest.approx(15, abs=0.01)
