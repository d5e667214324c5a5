"""The recordings that the denoiser's networks learn from."""
from typing import Optional

import numpy as np

from ..common.corpus import MUSIC, SPEECH, Recording, Source

SOURCES = [
    *SPEECH, *MUSIC,
    Source("music", "sonic-pi-samples", r"/(?:loop_(?!compus|3d)|guit_|ambi_(?:choir|piano|glass|drone)).*flac", 1.5),
    Source("laugh", "mod-sounds", r"sounds/sounds_laugh.*ogg", 1),
    Source("drum", "sonic-pi-samples", r"/(?:drum_(?:snare|tom|cymbal|splash|bass)|sn_|tabla_ghe).*flac", 1),
    Source("effect", "mod-sounds", r"sounds/sounds_(?:thunder|explosion|fireworks|fireball|church|rifle_fire)", 2),
    Source("effect", "ufoai-sound", r"sound/(?:ambience/thunder|weapons/explosion).*ogg", 2),
    Source("effect", "sonic-pi-samples", r"/(?:drum_(?:cymbal|splash)|perc_(?:impact|bell)|ambi_(?:lun|dark))", 1),
    Source("noise", "Tumult", r"Samples/(?:machine/|hum/hum[35]|static/static[236]|vinyl/).*wav", 3),
    Source("noise", "Tumult", r"Samples/world/(?!rain[35]).*wav", 3),
    Source("noise", "ESC-10", r"(?:Rain|Sea waves|Helicopter|Fire crackling)/.*ogg", 2.5),
    Source("noise", "blanket", r"/(?:boat|fireplace|rain|summer-night|train|waves|wind)\.ogg", 1, most_seconds=90),
    Source("noise", "ambientsounds", r"/(?:fireplace|forest-rain|heavy-rain|stream|wind)\.ogg", 0.7),
    Source("noise", "lincity-ng-data", r"sounds/(?:Indus|Market|Trafic|PowerCoal|Sports|Rail|Harbor|Resid|Water)", 2),
    Source("noise", "ufoai-sound", r"ambience/(?:arctic|city|hum|lights|machine|minep|sand|steam|water|wind)", 1),
    Source("noise", "mod-sounds", r"sounds/sounds_(?:airplane|.*motor|jet_amb|rain|wind|helicopter)", 0.7),
    Source("event", "ESC-10", r"(?:Dog bark|Clock tick|Chainsaw|Rooster|Baby cry)/.*ogg", 2),
    Source("event", "mod-sounds", r"sounds/sounds_(?:node|door|bicycle|coin|tool|pencil|chalk|bird|seagull|zip)", 3),
    Source("event", "ufoai-sound", r"sound/(?:doors|footsteps|impact)/.*ogg", 1.5),
    Source("event", "bucklespring-data", r"\.wav", 1),
    Source("event", "sonic-pi-samples", r"/(?:perc_|elec_|glitch_|mehackit_phone).*flac", 1),
    Source("event", "Tumult", r"noiseplethora/.*wav", 0.5, most_seconds=6),
    Source("event", "blanket", r"/birds\.ogg", 0.3),
]

# A recording whose pauses are louder than this below its vowels would teach that noise is speech.
LEAST_SPEECH_RANGE_DB = 33
# Noise whose level ranges over more than this is a series of events.
WIDEST_NOISE_RANGE_DB = 14


def level_range_db(samples: np.ndarray, length: int) -> float:
    levels = np.mean(samples[:len(samples) // length * length].reshape(-1, length) ** 2, axis=1) + 1e-12
    return float(10 * np.log10(np.percentile(levels, 92) / np.percentile(levels, 5))) if len(levels) else 0


def screen(kind: str, recording: Recording) -> Optional[str]:
    samples, rate = recording.samples, recording.rate
    if "speech" in kind and level_range_db(samples, rate // 40) < LEAST_SPEECH_RANGE_DB:
        return None
    if kind == "noise" and (len(samples) < 1.5 * rate or level_range_db(samples, rate // 5) > WIDEST_NOISE_RANGE_DB):
        return "event"
    return kind
