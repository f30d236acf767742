# The camera sees nothing for 15 s in cruise.
use: alone
steps:
  - take-off 30
  - wind 4
  - cruise 8.5 20
  - blind 15
  - return
