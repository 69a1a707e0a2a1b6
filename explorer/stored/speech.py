"""Sixteen synthetic speakers, stored. `python -m explorer.stored.synthesis` rebuilds them."""

from dataclasses import dataclass
from functools import cache

from explorer.stored import ASSETS
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, read_sound

SPEECH = ASSETS / "speech.ogg"
CREDIT = (
    "The speech is synthetic: Piper's public-domain voices ljspeech, john and cori, at several "
    "pitches and paces."
)
LJ, JOHN, CORI = "en_US-ljspeech-medium", "en_US-john-medium", "en_GB-cori-high"


@dataclass(frozen=True)
class Speaker:
    name: str  # after what they talk about, so that a listener can tell who came back
    voice: str
    semitones: float  # the whole spectrum moves, as with a longer or a shorter throat
    start: float  # in seconds
    seconds: float  # from the first word to the last, which sets the pace
    sentence: str


# Neighbours differ most in voice, so that the first few of any number are easy to tell apart.
SPEAKERS = (
    Speaker("Sailor", JOHN, -1, 0.0, 9.6, (
        "We left the harbour before dawn, with a cold wind behind us, and by noon, "
        "the only thing in sight was one very surprised whale."
    )),
    Speaker("Baker", CORI, 0, 0.5, 9.0, (
        "Take three cups of flour, a pinch of salt, and some warm water, then leave the dough "
        "alone, because good bread hates to be hurried."
    )),
    Speaker("Astronomer", LJ, -2.5, 0.2, 9.7, (
        "If the sky stays clear tonight, look just above the chimney, and you will see Jupiter, "
        "with four little moons in a row."
    )),
    Speaker("Coach", JOHN, 3, 0.9, 8.4, (
        "We were two goals down at half time, it was pouring with rain, and then our goalkeeper, "
        "of all people, ran up the field and scored."
    )),
    Speaker("Pupil", LJ, 4, 0.0, 8.6, (
        "I really did finish my homework, but my rabbit got out in the night, and this morning, "
        "all that was left was the title."
    )),
    Speaker("Detective", JOHN, -4, 0.6, 9.4, (
        "The window was locked, the clock had stopped at nine, and yet somebody, in this very "
        "room, has eaten the cake."
    )),
    Speaker("Gardener", CORI, -3.5, 1.2, 8.8, (
        "My tomatoes have done nothing all summer, but the pumpkins, which I never planted, "
        "are climbing over the garden wall."
    )),
    Speaker("Pilot", LJ, 0, 0.3, 9.0, (
        "Good evening from the flight deck, we are now passing over the mountains, and we should "
        "land in Lisbon, about ten minutes early."
    )),
    Speaker("Drummer", JOHN, 5.5, 0.1, 8.3, (
        "Our first concert was in a garage, eleven people came to hear it, and nine of them, "
        "as it turned out, were neighbours who wanted us to stop."
    )),
    Speaker("Dancer", CORI, 3, 1.0, 8.8, (
        "Step forward with your left foot, turn slowly toward the mirror, and whatever happens "
        "next, smile as if you had meant it."
    )),
    Speaker("Librarian", LJ, -5, 0.4, 9.6, (
        "This book came back yesterday, forty years late, with a pressed violet inside, "
        "and a very polite note of apology."
    )),
    Speaker("Mechanic", JOHN, 1, 1.4, 8.5, (
        "There is nothing wrong with your engine, and the brakes are fine, but a squirrel, "
        "I am sorry to say, has filled the car with walnuts."
    )),
    Speaker("Forecaster", CORI, -1.8, 0.0, 9.2, (
        "Tomorrow will begin with fog along the coast, followed by showers in the west, and by "
        "the evening, there may be snow on the hills."
    )),
    Speaker("Climber", LJ, 2, 0.8, 8.4, (
        "It took us six hours to reach the summit, my boots were full of ice, and at the top, "
        "we found a goat, quietly having lunch."
    )),
    Speaker("Beekeeper", JOHN, -2.5, 0.3, 9.7, (
        "When a bee finds a field of clover, she flies straight home, and dances in the dark, "
        "until her sisters know the way."
    )),
    Speaker("Magician", CORI, 5, 1.1, 8.2, (
        "Pick any card you like, show it to your friends, but not to me, and now, if you would "
        "be so kind, look inside your left shoe."
    )),
)  # fmt: skip


@cache
def speech() -> Recording:
    """A column for each of `SPEAKERS`, all equally loud. All sessions share it, so it is frozen."""
    stored = read_sound(File.at(SPEECH))
    stored.samples.flags.writeable = False
    # Each was encoded alone, so a mixture of these columns is exact.
    return Recording(stored.samples, stored.rate)
