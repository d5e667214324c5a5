import pytest

from films import H264, beeps, ffmpeg, flashes


@pytest.fixture(scope="session")
def film(tmp_path_factory):
    """Three seconds at 24 fps with B-frames, and a beep at each flash."""
    path = tmp_path_factory.mktemp("film") / "film.mkv"
    ffmpeg(flashes(3), beeps(3), H264, "-c:a flac -sample_fmt s16", path)
    return path
