"""Pitch and decay of one partial, from the audio alone."""

import numpy as np

WINDOW_SECONDS = 0.1


def _track(samples, rate, near_hz):
    """The times and complex amplitudes of the strongest partial within a fifth of `near_hz`."""
    size = 1 << 20
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size))
    hz = np.fft.rfftfreq(size, 1 / rate)
    peak_hz = hz[np.argmax(spectrum * (hz > near_hz / 1.5) * (hz < near_hz * 1.5))]
    shifted = samples * np.exp(-2j * np.pi * peak_hz * np.arange(len(samples)) / rate)
    window = np.blackman(int(WINDOW_SECONDS * rate))
    starts = np.arange(0, len(samples) - len(window), len(window) // 4)
    amplitudes = np.array([shifted[at : at + len(window)] @ window for at in starts])
    assert np.abs(amplitudes).min() > 0, "there is no sound to measure"
    return peak_hz, starts / rate, amplitudes


def cents_off(samples, rate, expected_hz):
    peak_hz, times, amplitudes = _track(samples, rate, expected_hz)
    drift_hz = np.polyfit(times, np.unwrap(np.angle(amplitudes)), 1)[0] / (2 * np.pi)
    return 1200 * np.log2((peak_hz + drift_hz) / expected_hz)


def decay_seconds(samples, rate, near_hz):
    _, times, amplitudes = _track(samples, rate, near_hz)
    return -60 / np.polyfit(times, 20 * np.log10(np.abs(amplitudes)), 1)[0]


def onset_seconds(samples, rate):
    """Where the sound comes within 40 dB of its peak, after 50 ms under that."""
    loud = np.flatnonzero(abs(samples) > abs(samples).max() / 100)
    return loud[np.diff(loud, prepend=-rate) > 0.05 * rate] / rate
