# GPS is lost in cruise at 80 m, and comes back a minute later.
use: beside-gps
steps:
  - take-off 80
  - wind 4
  - cruise 8.5 20
  - lose-gps
  - cruise 8.5 60
  - regain-gps
  - cruise 8.5 30
  - brake
  - return
