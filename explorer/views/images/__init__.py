"""CIFAR images: the components of small patches."""
