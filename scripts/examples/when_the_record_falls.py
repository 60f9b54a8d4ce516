"""When does someone outlive Jeanne Calment? The answer depends most on the choice of model."""

import simlongevity as sl

history = sl.titleholders(as_of="2025-08-21")
forecasts = {"wandering": sl.forecast(sl.posterior(history, seed=1))}
for law in ("gamma-gompertz", "bend", "plateau", "pareto"):
    forecasts[law] = sl.forecast(sl.fit(history, law=law), seed=1)

print(f"The record is {history.record:.2f}, and the holder is {history.holder_age:.2f}.\n")
print(f"{'model':16}{'median':>8}{'90% interval':>16}{'by 2050':>9}{'failed fits':>13}")
for name, forecast in forecasts.items():
    date = forecast.record_time()
    low, high = date.interval(0.9)  # inf means never
    failed = "" if forecast.bootstrap is None else forecast.bootstrap.failed
    print(f"{name:16}{date.median():8.0f}{low:8.0f} to {high:4.0f}{date.cdf(2050):9.0%}{failed:13}")
