"""When does someone outlive Jeanne Calment? The answer depends on the law more than on its fit."""

import simlongevity as sl

history = sl.titleholders(as_of="2025-08-21")
print(f"The record is {history.record:.2f}, and the holder is {history.holder_age:.2f}.\n")
print(f"{'law':16}{'AIC':>7}{'median':>8}{'90% interval':>16}{'by 2050':>9}{'failed fits':>13}")
for law in ("gamma-gompertz", "bend", "plateau", "pareto"):
    result = sl.fit(history, law=law)
    draws = sl.bootstrap(result, 200, seed=1)
    date = sl.forecast(draws).record_time()
    low, high = date.interval(0.9)  # inf means never
    print(
        f"{law:16}{result.aic:7.1f}{date.median():8.0f}{low:8.0f} to {high:4.0f}"
        f"{date.cdf(2050):9.0%}{draws.failed:13}"
    )
