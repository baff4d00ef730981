"""Each array, each kind of sensor, without and with noise: 100 random starts of each."""

import itertools
import warnings
from pathlib import Path

import numpy as np
import subbottom

TRUTH = np.array([1470, 1.5, 0.03, 1530, 1.8, 0.15])
KINDS = {"pressure": "pressure", "velocity": "velocity_z"}


def main() -> None:
    warnings.simplefilter("ignore", subbottom.ResultWarning)
    print("noise, array, sensor, starts at the best minimum, with both speeds within 0.5 m/s,")
    print("median iterations, and the root-mean-square error of each unknown")
    for noise, array, sensor in itertools.product((0.03, 0), ("shallow", "deep"), KINDS):
        result = subbottom.invert(
            Path(__file__).with_name("study.toml"),
            overrides={
                "data.kind": KINDS[sensor],
                "data.file": f"{array}-{sensor}.csv",
                "ensemble.perturb": ["start", "data"],
                "ensemble.ambient_noise": noise,
            },
        )
        errors = result.member_value.to_numpy() - TRUTH
        good = result.member_status.to_numpy() == 0
        near = np.all(abs(errors[:, [0, 3]]) < 0.5, axis=1).sum()
        steps = np.median(result.member_iterations)
        spread = " | ".join(f"{x:.2g}" for x in np.sqrt(np.mean(errors[good] ** 2, axis=0)))
        print(
            f"| {noise} | {array} | {sensor} | {good.sum()} | {near} | {steps:.0f} | {spread} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
