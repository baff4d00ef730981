"""Each array, each kind of sensor, without and with noise: 100 random starts of each."""

import itertools
import warnings
from pathlib import Path

import numpy as np
import subbottom

TRUTH = np.array([1470, 1.5, 0.03, 1530, 1.8, 0.15])
KINDS = {"pressure": "pressure", "velocity": "velocity_z"}
# The noise, the sensor, and the dB by which velocity's noise is below the isotropic.
CASES = [
    (0, "pressure", 0),
    (0, "velocity", 0),
    (0.03, "pressure", 0),
    (0.03, "velocity", 0),
    (0.03, "velocity", 15),
]


def main() -> None:
    warnings.simplefilter("ignore", subbottom.ResultWarning)
    print("noise, sensor, dB quieter, array; starts at the best minimum, and with both speeds")
    print("within 0.5 m/s; median iterations; the root-mean-square error of each unknown")
    for (noise, sensor, quieter), array in itertools.product(CASES, ("shallow", "deep")):
        result = subbottom.invert(
            Path(__file__).with_name("study.toml"),
            overrides={
                "data.kind": KINDS[sensor],
                "data.file": f"{array}-{sensor}.csv",
                "ensemble.perturb": ["start", "data"],
                "ensemble.ambient_noise": noise,
                "ensemble.quieter_z": quieter,
            },
        )
        errors = result.member_value.to_numpy() - TRUTH
        good = result.member_status.to_numpy() == 0
        near = np.all(abs(errors[:, [0, 3]]) < 0.5, axis=1).sum()
        steps = np.median(result.member_iterations)
        spread = " | ".join(f"{x:.2g}" for x in np.sqrt(np.mean(errors[good] ** 2, axis=0)))
        case = f"{noise} | {sensor} | {quieter} | {array}"
        print(f"| {case} | {good.sum()} | {near} | {steps:.0f} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
