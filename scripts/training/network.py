"""A network with one hidden layer that predicts a ratio of two expectations."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float32]
HIDDEN = 16
BATCH = 512
STEPS = 12000


@dataclass
class Network:
    """log2(ratio) = relu(inputs @ weights + bias) @ output + output_bias."""

    weights: Array
    bias: Array
    output: Array
    output_bias: Array

    def parts(self) -> list[Array]:
        return [self.weights, self.bias, self.output, self.output_bias]


def _gradients(network: Network, inputs: Array, gain: Array, time: Array) -> list[Array]:
    """Of a loss whose minimum is at E[gain] / E[time]; errors in large ratios count for less."""
    hidden = np.maximum(inputs @ network.weights + network.bias, 0)
    ratio = np.exp2(np.clip(hidden @ network.output + network.output_bias, -14, 14))
    slope = (time * ratio - gain) / np.sqrt(ratio) / (1 + np.sqrt(ratio)) / len(gain)
    back = np.outer(slope, network.output) * (hidden > 0)
    return [inputs.T @ back, back.sum(0), slope @ hidden, slope.sum(keepdims=True)]


def fit(inputs: Array, gain: Array, time: Array, weight: Array) -> Network:
    """Trains with Adam, on examples drawn in proportion to `weight`."""
    random = np.random.default_rng(1)
    mean, spread = inputs.mean(0), inputs.std(0)
    spread[spread < 1e-3] = np.inf
    scaled = (inputs - mean) / spread

    def noise(*shape: int) -> Array:
        return (0.2 * random.standard_normal(shape)).astype(np.float32)

    network = Network(noise(inputs.shape[1], HIDDEN), noise(HIDDEN), noise(HIDDEN), noise(1))
    momenta = [np.zeros_like(part) for part in network.parts()]
    energies = [np.zeros_like(part) for part in network.parts()]
    chances = weight.astype(np.float64)
    batches = random.choice(len(gain), (STEPS, BATCH), p=chances / chances.sum())
    for step, batch in enumerate(batches):
        rate = 0.01 * min(1, (step + 1) / 300) * (1 - step / STEPS)
        gradients = _gradients(network, scaled[batch], gain[batch], time[batch])
        for part, gradient, momentum, energy in zip(network.parts(), gradients, momenta, energies):
            momentum += 0.1 * (gradient - momentum)
            energy += 0.01 * (gradient * gradient - energy)
            part -= rate * (momentum / (np.sqrt(energy) + 1e-8) + 0.005 * part)
    network.weights /= spread[:, None]
    network.bias -= mean @ network.weights
    return network
