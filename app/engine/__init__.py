"""The mathematics: NumPy and Numba, with no I/O."""

# Raise this with any change that can alter a trial's draw or its decoding. Cached counts are keyed
# by it, so that counts from two engines are never added together.
ENGINE_VERSION = 3
