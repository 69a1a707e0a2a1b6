"""Components of image patches."""
