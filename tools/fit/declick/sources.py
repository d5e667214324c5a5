"""The recordings that the classifier learns from."""
from ..common.corpus import MUSIC, SPEECH, Source

SOURCES = [
    *SPEECH, *MUSIC,
    Source("wide speech", "klettres-data", r"klettres/(\w+)/.*ogg", 1.5, 300),
    Source("drum", "hydrogen-drumkits", r"\.(?:flac|wav)$", 2, 500, 4),
    Source("drum", "lmms-common", r"samples/(?:drums|latin)/.*(?:ogg|wav|flac)", 1, most_seconds=4),
    Source("instrument", "lmms-common", r"samples/(?:bass|beats|effects|instruments|strings).*(?:ogg|wav|flac)", 1),
    Source("rain", "ESC-10", r"Rain/.*ogg", 1),
    Source("rain", "ambientsounds", r"\.ogg", 1),
    Source("effect", "ESC-10", r"(?:Dog bark|Clock tick|Chainsaw|Rooster|Baby cry)/.*ogg", 1),
    Source("effect", "ESC-10", r"(?:Rain|Sea waves|Helicopter|Fire crackling)/.*ogg", 0.5),
    Source("effect", "bucklespring-data", r"\.wav", 1),
    Source("effect", "mod-sounds", r"sounds/sounds_.*ogg", 1.5, most_seconds=6),
    Source("effect", "hyperrogue-music", r"sounds/.*ogg", 1),
    Source("surface", "Tumult", r"Samples/(?:vinyl/|static/static3).*wav", 1, channels=2),
]
