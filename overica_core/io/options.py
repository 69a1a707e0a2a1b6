"""The choices that reading a file offers. The command line lists them without loading a reader."""

DECIMALS = (".", ",")
LIGHTS = ("stored", "camera", "stain")

SOUND_FORMATS = "WAV, FLAC, MP3, OGG or AIFF"
SOUND_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".oga", ".opus", ".aif", ".aiff", ".aifc")
RECORDING_FORMATS = {".edf": "EDF", ".bdf": "BDF", ".vhdr": "BrainVision", ".set": "EEGLAB"}
RECORDING_FORMATS |= {".fif": "FIF"}
HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}  # of the files that need one
TABLE_FORMATS = (
    "CSV, TSV or plain text (also as .gz, .bz2, .xz or .zip), .xlsx, Parquet, .npy, .npz, .mat, "
    f"EDF, BDF, BrainVision (.vhdr), EEGLAB (.set), FIF, {SOUND_FORMATS}"
)
CLEANED_SUFFIXES = (".csv", ".tsv", ".npy", ".fif", ".wav", ".parquet")
BLEND_FORMATS = "PNG, TIFF, JPEG, BMP, GIF, WebP or PPM, or a cube in .npy, .npz or .mat"
IMAGE_FORMATS = (
    "PNG, JPEG, BMP, GIF, TIFF, WebP, PPM, CIFAR-10 or CIFAR-100 (a batch or the .tar.gz), MNIST's "
    "IDX, or a stack in .npy, .npz or .mat"
)
