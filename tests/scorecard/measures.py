"""Distances between an input and its processed version. Smaller is better for all of them."""
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg, ndimage, signal, stats


def decibels(power_ratio: float, floor: float = -80) -> float:
    return max(floor, 10 * float(np.log10(power_ratio + 1e-20)))


def frames(x: np.ndarray, centres: np.ndarray, size: int) -> np.ndarray:
    padded = np.pad(x.astype(np.float32), (size // 2, size))
    return sliding_window_view(padded, size)[np.clip(centres, 0, len(x)).astype(int)]


def spectra(x: np.ndarray, centres: np.ndarray, rate: int, seconds: float) -> np.ndarray:
    """Hann-windowed spectra up to 18 kHz."""
    size = fft.next_fast_len(int(seconds * rate), real=True)
    window = np.hanning(size).astype(np.float32)
    return fft.rfft(frames(x, centres, size) * window)[:, :int(18000 * size / rate)]


def fit_length(y: np.ndarray, length: int, delay: int = 0) -> np.ndarray:
    """`y` advanced by `delay` samples and cut or padded to `length`."""
    padding = [(max(0, -delay), length)] + [(0, 0)] * (y.ndim - 1)
    return np.pad(y, padding)[max(0, delay):][:length]


def align(x: np.ndarray, y: np.ndarray, rate: int, speed: float) -> np.ndarray:
    """`y` without its constant delay, so that only the sync figure pays for one."""
    step, length = rate // 500, round(len(x) / speed)
    y = fit_length(y, length)
    at = np.arange(0, length, step)
    a, b = (np.sqrt(np.abs(ndimage.uniform_filter1d(np.diff(v[:, 0]) ** 2, rate // 100))) for v in (x, y))
    a, b = a[np.minimum(at * speed, len(a) - 1).astype(int)], b[np.minimum(at, len(b) - 1)]
    match = signal.correlate(b - b.mean(), a - a.mean())[len(a) - 101:len(a) + 100]
    return fit_length(y, length, (int(match.argmax()) - 100) * step)


def spectrum(x: np.ndarray, y: np.ndarray, rate: int, speed: float,
             windows: tuple[float, ...] = (0.046, 0.186), slack: int = 0) -> float:
    """Error in dB of the loudness spectrogram against the input's, read at the mapped time.

    `slack` lets each frame sit that many steps of 6 ms off its place: harmless in a voice, not in a beat.
    """
    centres = np.arange(rate // 5, len(y) - rate // 5, rate // 40)
    errors = []
    for seconds in windows:
        b = np.abs(spectra(y, centres, rate, seconds)) ** 0.6
        near = [np.abs(spectra(x, centres * speed + step * 0.006 * rate, rate, seconds)) ** 0.6
                for step in range(-slack, slack + 1)]
        residual = np.min([((a - b) ** 2).sum(1) for a in near], axis=0)
        errors.append(decibels(residual.sum() / (near[slack] ** 2).sum(), -30))
    return float(np.mean(errors))


def partial_levels(x: np.ndarray, rate: int, partials: np.ndarray) -> tuple[np.ndarray, float]:
    """Each partial's RMS in each quarter second, within which it may drift slowly, and the power left over."""
    size = rate // 4
    angles = 2 * np.pi * np.outer(np.arange(size) / rate, partials)
    ramp = np.linspace(-1, 1, size)[:, None]
    basis = np.stack([wave * ramp**n for wave in (np.sin(angles), np.cos(angles)) for n in range(3)], axis=2)
    blocks = frames(x, np.arange(rate // 2, len(x) - rate // 2, size // 2), size).astype(float)
    weights = np.linalg.lstsq(basis.reshape(size, -1), blocks.T, rcond=None)[0].reshape(len(partials), 6, -1)
    fitted = basis.transpose(1, 0, 2) @ weights
    return np.sqrt(np.mean(fitted**2, axis=1)), float(np.mean((blocks.T - fitted.sum(0)) ** 2))


def spurious(x: np.ndarray, y: np.ndarray, rate: int, partials: np.ndarray, ratio: float = 1) -> float:
    """Power, in dB, of all that is not a partial, plus each partial's error of level past 0.5 dB."""
    ideal = partial_levels(x, rate, partials)[0].mean(1, keepdims=True)
    levels, rest = partial_levels(y, rate, partials * ratio)
    wrong = np.maximum(np.abs(levels - ideal) - 0.06 * ideal, 0)
    return decibels((rest + (wrong**2).sum(0).mean()) / (ideal**2).sum(), -40)


def treble_envelope(x: np.ndarray, rate: int) -> np.ndarray:
    treble = signal.sosfilt(signal.butter(6, 2500, "highpass", fs=rate, output="sos"), x)
    return np.sqrt(np.abs(ndimage.gaussian_filter1d(treble**2, rate / 1500)))


def onsets(x: np.ndarray, rate: int) -> np.ndarray:
    """The clear attacks of a recording: treble that quadruples within 6 ms."""
    envelope, lag = treble_envelope(x, rate), rate * 6 // 1000
    rise = envelope - 4 * np.roll(ndimage.maximum_filter1d(envelope, lag), 3 * lag // 2)
    found, _ = signal.find_peaks(rise, height=0.05 * envelope.max(), distance=rate // 10)
    return found[(found > rate // 3) & (found < len(x) - rate // 2)]


def attacks(x: np.ndarray, y: np.ndarray, rate: int, speed: float, starts: np.ndarray,
            span: tuple[float, float]) -> tuple[float, float]:
    """Envelope error in dB around each attack (smeared, doubled or lost), and the worst offset in ms."""
    margin, reach = rate // 2, rate // 20
    before, after = (int(seconds * rate) for seconds in span)
    a = np.pad(treble_envelope(x, rate), margin)
    b = np.pad(treble_envelope(fit_length(y, round(len(x) / speed)), rate), margin)
    errors, offsets = [], []
    for start in starts:
        ideal = a[margin + start - before:margin + start + after]
        due = margin + round(start / speed)
        found = b[due - before - reach:due + after + reach]
        match = signal.correlate(found, ideal, "valid")
        energy = signal.correlate(found**2, np.ones(len(ideal)), "valid")
        best = int((energy - 2 * match).argmin())
        errors.append(1 + (energy[best] - 2 * match[best]) / (ideal @ ideal))
        offsets.append((abs(best - reach) if errors[-1] < 0.8 else reach) / rate * 1000)
    return decibels(float(np.mean(errors)), -25), max(offsets)


def worst_click(x: np.ndarray, y: np.ndarray, rate: int, speed: float) -> float:
    """The furthest, in dB, that the treble rises above anything the input has within 40 ms; 3 dB are free."""
    allowed = ndimage.maximum_filter1d(treble_envelope(x, rate), rate * 8 // 100) + 0.02 * x.std()
    at = np.arange(rate // 5, len(y) - rate // 5)
    return decibels((treble_envelope(y, rate)[at] / allowed[(at * speed).astype(int)]).max() ** 2, 3)


def mistuning(x: np.ndarray, y: np.ndarray, rate: int, semitones: float) -> float:
    """Median error, in cents, of a voice's shift in pitch; 20 cents are free."""
    def periods(v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        low = signal.sosfiltfilt(signal.butter(4, 900, fs=rate, output="sos"), v)
        pieces = frames(low, np.arange(rate // 5, len(x) - rate // 5, rate // 50), rate // 20)
        r = fft.irfft(np.abs(fft.rfft(pieces, rate // 10)) ** 2)
        lags = r[:, rate // 450:rate // 55]
        return lags.argmax(1) + rate // 450, (lags.max(1) > 0.6 * r[:, 0]) & (r[:, 0] > 0.02 * r[:, 0].max())

    (before, voiced), (after, _) = periods(x), periods(y)
    return max(20.0, float(np.median(np.abs(1200 * np.log2(before / after) - 100 * semitones)[voiced])))


def pulse_loss(x: np.ndarray, y: np.ndarray, rate: int, speed: float) -> float:
    """Phasiness: by how many dB the glottal pulses of voiced speech lost their sharpness."""
    def sharpness(v: np.ndarray, centres: np.ndarray) -> np.ndarray:
        result = []
        for frame in frames(v, centres, 320).astype(float):
            shaped = frame * np.hanning(320)
            r = np.correlate(shaped, shaped, "full")[319:330]
            r[0] = r[0] * (1 + 1e-6) + 1e-12
            residual = np.convolve(frame, np.r_[1, -linalg.solve_toeplitz(r[:-1], r[1:])], "valid") + 1e-9
            result.append(np.mean(residual**4) / np.mean(residual**2) ** 2)
        return 10 * np.log10(result)

    x, y = (signal.resample_poly(v, 8000, rate) for v in (x, y))
    centres = np.arange(800, len(x) - 800, 120)
    r = fft.irfft(np.abs(fft.rfft(frames(x, centres, 320), 640)) ** 2)
    voiced = centres[(r[:, 20:130].max(1) > 0.5 * r[:, 0]) & (r[:, 0] > 0.02 * r[:, 0].max())]
    return abs(float(np.mean(sharpness(x, voiced)) - np.mean(sharpness(y, voiced / speed))))


def image(x: np.ndarray, y: np.ndarray, rate: int, speed: float) -> float:
    """Change, in dB, of level and phase between two channels, per half octave and half second."""
    def relations(v: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        left, right = (spectra(v[:, c], centres, rate, 0.05) for c in (0, 1))
        cross, l2, r2 = 2 * left * right.conj(), np.abs(left) ** 2, np.abs(right) ** 2
        parts = np.stack([l2 + r2, l2 - r2, cross.real, cross.imag])
        bands = np.add.reduceat(parts, np.unique((4 * 2 ** np.arange(0, 6.5, 0.5)).astype(int)), axis=2)
        cells = ndimage.gaussian_filter1d(bands, 15, axis=1)
        return cells[0], cells[1:] / (cells[0] + 1e-12)

    centres = np.arange(rate // 5, len(x) - rate // 5, rate // 80)
    (power, a), (_, b) = relations(x, centres), relations(y, centres / speed)
    return decibels(np.average(((a - b) ** 2).sum(0), weights=power**0.3), -25)


def colouring(x: np.ndarray, y: np.ndarray, rate: int) -> float:
    """What steady noise lost in dB: its change of level plus its turn toward tones or a comb."""
    def describe(v: np.ndarray) -> np.ndarray:
        power = np.abs(spectra(v, np.arange(rate // 2, len(v) - rate // 2, rate // 10), rate, 0.1))[:, 10:] ** 2
        power = power.astype(float) + 1e-20
        return 10 * np.log10([power.mean(), stats.gmean(power, axis=None) / power.mean()])

    return float(np.abs(describe(x) - describe(y)).sum())


def formant_error(x: np.ndarray, y: np.ndarray, rate: int) -> float:
    """RMS change in dB of the spectral envelope, 200 Hz to 5 kHz, over the loud frames."""
    centres = np.arange(rate // 5, len(x) - rate // 5, rate // 50)
    a, b = (np.abs(spectra(v, centres, rate, 0.04))[:, :220] ** 2 for v in (x, y))
    loud = a.sum(1) > 0.02 * a.sum(1).max()
    a, b = (10 * np.log10(ndimage.gaussian_filter1d(v[loud], 5, axis=1)[:, 8:200] + 1e-7 * a.max()) for v in (a, b))
    return float(np.std(a - b, axis=1).mean())


def undelay(x: np.ndarray, y: np.ndarray, rate: int) -> np.ndarray:
    """`y` shifted onto `x` to the sample, for tools that leave their latency in."""
    y, reach = fit_length(y, len(x)), rate // 5
    match = signal.correlate(np.diff(y[:, 0]), np.diff(x[:, 0]))[len(x) - 2 - reach:len(x) - 1 + reach]
    return fit_length(y, len(x), int(match.argmax()) - reach)


def error(clean: np.ndarray, y: np.ndarray, floor: float = -60) -> float:
    """Waveform error in dB below the clean signal."""
    return decibels(((y - clean) ** 2).sum() / (clean**2).sum(), floor)


def loudness_error(clean: np.ndarray, y: np.ndarray, rate: int) -> float:
    """Error in dB of the loudness spectrogram, blind to phase: weighs quiet bands and pauses too."""
    centres = np.arange(0, len(clean) - rate // 5, rate // 100)
    a, b = (np.abs(spectra(v, centres, rate, 0.032)) ** 0.6 for v in (clean, y))
    return error(a, b, -40)


def twinkle(x: np.ndarray, y: np.ndarray, rate: int) -> float:
    """Musical noise: the rise in dB of the spectral kurtosis of noise left over from `x`."""
    def kurtosis(v: np.ndarray) -> float:
        centres = np.arange(len(v) // 2, len(v) - rate // 5, rate // 100)
        power = np.abs(spectra(v, centres, rate, 0.032))[:, 4:200].astype(float) ** 2 + 1e-30
        return float(np.mean((power / power.mean(0)) ** 2))

    return max(0.0, decibels(kurtosis(y) / kurtosis(x)))
