"""A good dub is never thrown away, a doubt is always stated, and the user can help."""
import json
import os
import resource
from fractions import Fraction

import numpy as np
import pytest
import soundfile

from dub_pairs import RATE, frames, music, phrases, speech, story
from media import conform, report, warnings
from random_dubs import random_case, score, transferred, unrelated_case

# The suite runs a few generated pairs. With this set, every other one has recorded voices and music.
LONG_RUN = int(os.environ.get("TSM_DUB_PAIRS", 0))
FIRST_SEED = int(os.environ.get("TSM_DUB_SEED", 1))
PAL = Fraction(25, 24)


def seeds(count):
    return [(seed, bool(LONG_RUN) and seed % 2 == 0) for seed in range(FIRST_SEED, FIRST_SEED + count)]


def write(path, audio, rate=RATE):
    soundfile.write(path, audio / 2, rate)
    return path


def key_points(path):
    return [[sum(float(part) * 60 ** power for power, part in enumerate(word.split(":")[::-1]))
             for word in line.split()[:2]] for line in path.read_text().splitlines() if line[0].isdigit()]


def likeness(a, b, start, end):
    return np.corrcoef(a[frames(start):frames(end)], b[frames(start):frames(end)])[0, 1]


KNOWN_FAULT = pytest.mark.xfail(strict=True, raises=AssertionError, reason="a last scene of dialogue lacks 2 frames")


@pytest.mark.parametrize("pairs", [seeds(LONG_RUN)] if LONG_RUN else
                         [[(1, False), (3, False)], pytest.param([(2, False)], marks=KNOWN_FAULT)])
def test_random_dubs_lose_nothing_and_warn_where_they_are_off(tmp_path, pairs):
    scores = []
    for seed, recorded in pairs:
        case = random_case(seed, recorded)
        facts = report(write(tmp_path / "dub.wav", case.dub), tmp_path / "out.wav", "--dry-run", "--force", "--match",
                       write(tmp_path / "film.wav", case.film), "--save-map", tmp_path / "map")
        scores.append(score(case, facts["match"], key_points(tmp_path / "map")))
        print(seed, scores[-1], case.description, flush=True)
    warned = sum(each.right_but_warned for each in scores) / sum(each.right for each in scores)
    print(f"most lost: {max(each.lost for each in scores):.2f} s; right seconds warned of: {warned:.1%}")
    assert max(each.lost for each in scores) <= 0.5
    assert not any(each.unwarned or each.understated for each in scores)
    assert warned < 0.1


@pytest.mark.parametrize("seed, recorded", seeds(LONG_RUN // 4 or 1))
def test_another_episode_is_refused(tmp_path, seed, recorded):
    case = unrelated_case(100 + seed, recorded)
    result = conform(write(tmp_path / "dub.wav", case.dub), tmp_path / "out.wav", "--match",
                     write(tmp_path / "film.wav", case.film), status=1)
    assert "does not match" in result.stderr and "--accept-weak" in result.stderr


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """The film's file, and its dub at the film's speed."""
    film, dub = story(36, 11)
    return write(tmp_path_factory.mktemp("pair") / "film.wav", film), dub


def test_parts_in_several_files_each_get_their_own_speed_and_pitch(pair, tmp_path):
    film, dub = pair
    # The second part repeats two seconds of the first.
    parts = [write(tmp_path / "1.wav", transferred(dub[:frames(18)], PAL, stretched=True)),
             write(tmp_path / "2.flac", transferred(dub[frames(16):], 1 / PAL, stretched=False))]
    match = report(*parts, tmp_path / "a.wav", "--match", film, "--save-map", tmp_path / "map")["match"]
    assert [(piece["speed"], piece["pitch_follows_speed"]) for piece in match["pieces"]] == [("24/25", False),
                                                                                             ("25/24", True)]
    assert (match["dropped_seconds"], match["filled_seconds"]) == pytest.approx((2, 0), abs=0.15)
    fitted = soundfile.read(tmp_path / "a.wav")[0]
    assert likeness(fitted, dub, 19, 35) > 0.85
    spectra = [np.abs(np.fft.rfft(audio[:frames(15)].reshape(15, -1))).mean(axis=0) for audio in (fitted, dub)]
    assert np.corrcoef(spectra)[0, 1] > 0.95
    conform(*parts, tmp_path / "b.wav", "--match", film, "--time-map", tmp_path / "map")
    assert soundfile.read(tmp_path / "b.wav")[0] == pytest.approx(fitted, abs=1e-3)


def test_anchors_place_what_nothing_else_does(pair, tmp_path):
    film, _ = pair
    voice = speech(30, phrases(30, 99), 99, 190)
    line = [write(tmp_path / "dub.wav", voice), tmp_path / "out.wav", "--match", film]
    result = conform(*line, "--anchor", "2=3", "--anchor", "0:26=28s", "--pitch", "follow", "--json")
    facts = json.loads(result.stdout)
    assert facts["match"]["weak"] and "the match is weak" in warnings(result)[0]
    assert [piece["placed_by"] for piece in facts["match"]["pieces"]] == ["anchor"]
    expected = np.concatenate([np.zeros(frames(3 - 2 * PAL)), transferred(voice, 1 / PAL, stretched=False)])
    assert likeness(soundfile.read(tmp_path / "out.wav")[0], expected, 3, 28) > 0.9
    for anchors, words in [(["2"], "two times"), (["2=x"], "--anchor"), (["31=2"], "outside the dub"),
                           (["2=-1"], "outside the film"), (["2=9", "4=8"], "same order")]:
        options = [f"--anchor={anchor}" for anchor in anchors]
        assert words in conform(*line, "--force", *options, status=2).stderr


def test_a_weak_match_can_be_accepted(pair, tmp_path):
    film, dub = pair
    line = [write(tmp_path / "dub.wav", np.concatenate([dub[frames(1):frames(9)], music(25, 5, 131)])),
            tmp_path / "out.wav", "--match", film, "--dry-run"]
    match = report(*line, "--accept-weak")["match"]
    assert match["weak"]
    assert (match["pieces"][0]["film_start"], match["pieces"][0]["film_end"]) == pytest.approx((1, 9), abs=0.5)


def test_a_failed_run_leaves_nothing_and_the_map_states_the_pitch_that_was_used(pair, tmp_path):
    film, dub = pair
    line = [write(film.with_name("late.wav"), dub[frames(2):]), tmp_path / "out.flac", "--match", film,
            "--save-map", tmp_path / "map", "--plot", tmp_path / "plot.svg"]
    conform(*line, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)))
    assert not list(tmp_path.iterdir())
    for options, word in [([], "follow"), (["--pitch", "keep", "--force", "--dry-run"], "keep")]:
        said = conform(*line, *options).stdout
        assert f"(--pitch {word})" in said and "0.0 s of the dub dropped, 2.0 s filled from the film" in said
        assert f"\n# tsm-conform --pitch {word}\n" in (tmp_path / "map").read_text()


@pytest.mark.parametrize("text, encoding, action", [
    ("# tsm-conform --pitch follow\r\n1 2\r\n", "utf-16", "resample"),
    ("# tsm-conform --pitch keep\n# was: # tsm-conform --pitch follow\n1 2\n", "utf-8", "keep the pitch"),
    ("1 2  # tsm-conform --pitch follow\n# tsm-conform --pitch follow\n", "utf-8", "keep the pitch"),
    ("# tsm-conform --pitch follow from soon\n1 2\n", "utf-8", "must end in keep or follow"),
])
def test_only_the_maps_own_header_line_sets_the_pitch(pair, tmp_path, text, encoding, action):
    (tmp_path / "map").write_text(text, encoding=encoding)
    result = conform(pair[0], tmp_path / "out.wav", "--time-map", tmp_path / "map", "--dry-run",
                     status=int("must" in action))
    assert action in result.stdout + result.stderr
