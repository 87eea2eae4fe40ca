"""Times the single-line diagram of a model beside the reading of that model, and gives the size of its SVG.

python benchmarks/diagram.py MODEL
"""

import sys
import time

import gridrel


def main(path: str) -> None:
    gridrel.read(path)  # loads the compiled kernels
    started = time.process_time()
    network = gridrel.read(path)
    reading_s = time.process_time() - started
    print(f"{network!r} is read in {reading_s:.2f} s of CPU")
    for name, schematic in (("map", False), ("schematic", True)):
        started = time.process_time()
        size_mb = len(gridrel.draw(network, schematic=schematic).svg.encode()) / 1e6
        drawing_s = time.process_time() - started
        print(f"{name}: {size_mb:.1f} MB in {drawing_s:.2f} s of CPU, {drawing_s / reading_s:.1f} times the reading")


if __name__ == "__main__":
    main(sys.argv[1])
