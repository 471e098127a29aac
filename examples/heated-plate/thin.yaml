# A sheet of unknown conductivity. How its heat spreads once the beam is off gives that.
plan: heating
sample: sheet
model: thin
plate: {thickness_mm: 1, density_kg_m3: 2700, specific_heat_j_kgk: 897}
emissivity: 0.94
calibration: runs/calibration
hottest_c: 45
quiet_s: 0.3
heat_s: 1
cool_s: 1.5
