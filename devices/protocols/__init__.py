"""Bytes to samples. No I/O, and the same samples however the bytes are split."""
