# The heat that a plate absorbs, and its diffusivity, from a film of its rear face.
plan: heating
sample: sheet       # the operator is asked to mount it, and to switch the laser
model: thin         # or `thick`, which needs the plate's conductivity_w_mk
plate: {thickness_mm: 0.3, density_kg_m3: 2700, specific_heat_j_kgk: 897}
emissivity: 0.94    # of the face that is filmed
quiet_s: 0.3        # then the operator is told to switch the beam on
heat_s: 1           # and then off
cool_s: 1.5         # the diffusivity comes from this part
hottest_c: 40       # the integration time follows from this
# With pixels this small, the errors of their gains would pass for fine detail in the flux.
regularisation: {resolution_mm: 4}
# A plan is run first, and must reach hottest_c. Once you have its run folder, name that instead.
calibration: calibration-direct.yaml
# crop: {x: 40, y: 28, width: 240, height: 200}    # if the plate does not fill the image
