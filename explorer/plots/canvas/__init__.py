"""What is drawn in the browser, by plain JavaScript, and how it is bundled."""
