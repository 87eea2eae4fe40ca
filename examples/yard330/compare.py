"""Three 330 kV switchgear schemes by the table-logic method, beside the figures published for them."""

from pathlib import Path

import gridrel

# Frequency a year, mean restoration time in hours, and unavailability.
PUBLISHED = {
    "transformer_bus_double_breaker": {"1T 1L": (0.117, 0.51, 6.8e-6), "2T 3L": (0.0213, 0.50, 1.2e-6)},
    "transformer_bus_breaker_and_a_half": {"1T 1L": (0.224, 35.47, 9.1e-4), "2T 4L": (0.096, 1.18, 1.29e-5)},
    "breaker_and_a_half": {"1T 1L": (0.112, 0.50, 6.39e-6), "2T 3L": (9.81e-5, 0.50, 5.6e-9)},
}

print("| scheme | code | per year | published | mean h | published | unavailability | published |")
print("| --- " * 8 + "|")
for scheme, codes in PUBLISHED.items():
    accidents = gridrel.assess(Path(__file__).with_name(f"{scheme}.yaml")).accidents
    for code, published in codes.items():
        ours = accidents.loc[code, ["frequency", "mean_duration_h", "unavailability"]]
        figures = " | ".join(f"{own:.3g} | {printed:g}" for own, printed in zip(ours, published, strict=True))
        print(f"| {scheme.replace('_', ' ')} | {code} | {figures} |")
