import pytest

from media import ASS, H264, SRT, beeps, ffmpeg, flashes, tone, write_wav

CHAPTERS = """;FFMETADATA1
title=A film
[CHAPTER]
TIMEBASE=1/1000
START=0
END=2500
title=First
[CHAPTER]
TIMEBASE=1/1000
START=2500
END=4000
title=Second
"""


@pytest.fixture(scope="session")
def parts(tmp_path_factory):
    """A folder with what films are made of, and with the smallest whole film in two containers."""
    folder = tmp_path_factory.mktemp("parts")
    write_wav(folder / "stereo.wav", beeps(2))
    write_wav(folder / "surround.wav", beeps(6))
    write_wav(folder / "late.wav", beeps(2, start=0.2))
    write_wav(folder / "tone.wav", tone(2))
    for name, text in {"text.srt": SRT, "text.ass": ASS, "chapters.txt": CHAPTERS, "font.ttf": "a font"}.items():
        (folder / name).write_text(text, encoding="utf-8")
    ffmpeg(*flashes(), *H264, folder / "picture.mp4", "-frames:v", "1", folder / "cover.png")
    ffmpeg("-i", folder / "picture.mp4", "-i", folder / "stereo.wav",
           "-c:v", "copy", "-c:a", "flac", folder / "plain.mkv", "-c:v", "copy", "-c:a", "aac", folder / "plain.mp4")
    return folder


@pytest.fixture(scope="session")
def full_films(parts):
    """B-frames, 5.1, a second track that starts 200 ms late, subtitles and chapters, by extension."""
    films = {}
    for extension, subtitles in {"mkv": "srt", "mp4": "mov_text"}.items():
        films[extension] = parts / f"full.{extension}"
        ffmpeg("-i", parts / "picture.mp4", "-i", parts / "surround.wav", "-itsoffset", "0.2", "-i", parts / "late.wav",
               "-i", parts / "text.srt", "-i", parts / "chapters.txt", "-map_metadata", "4",
               *"-map 0 -map 1 -map 2 -map 3 -map 3 -c:v copy -c:a:0 aac -c:a:1 ac3 -b:a:1 256k -aspect 2".split(),
               *"-metadata:s:1 language=eng -metadata:s:2 language=deu -metadata:s:3 language=swe".split(),
               *"-metadata:s:1 title=Surround -metadata:s:2 title=Spät -disposition:1 0 -disposition:2 default".split(),
               *"-disposition:3 0 -disposition:4 default+forced".split(), "-c:s", subtitles, films[extension])
    return films
