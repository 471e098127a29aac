# Fits the camera's counts against a blackbody's temperature.
plan: calibration
setup: atr          # through the splitter, as ATR needs. `direct` is for plain thermography.
temperature_c: [50, 80, 110, 140, 175, 210]
frames: 32          # for each point, spread over a control cycle of the blackbody
# integration_time_us: [100, 200, 400]    # left out: three are found at each temperature
