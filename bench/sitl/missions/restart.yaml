# The service dies in a hover 200 m out, and its unit starts it again a second later.
use: alone
steps:
  - take-off 20
  - wind 4
  - cruise 8.5 26
  - brake
  - hover 10
  - restart 1
  - hover 10
  - return
