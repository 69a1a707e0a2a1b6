"""Each method keeps one colour and marker in every figure."""

from explorer.plots import theme

# Places in the theme's series. FastICA and guessing, which are not overcomplete methods, are grey.
METHOD_STYLES = {
    "OverICA": 0,
    "SDP on cumulant": 1,
    "OverICA on single rows": 2,
    "SDP on gencov": 2,
    "As published": 3,
    "FOOBI": 4,
    "Subspace power": 7,
    "Fourier PCA": 5,
    "Dictionary learning": 6,
    "Dictionary on coefficients": 6,
    "SOBI": 1,
    "FastICA on coefficients": 4,
    "FastICA": 8,
    "Random": 8,
}


def colour_of(name: str) -> str:
    return theme.SERIES[METHOD_STYLES.get(name, 0)]
