// What a report holds, beside the ground station's types.

type ReportRow = Pick<
  State,
  | "time" | "status" | "velocity" | "velocity_sigma" | "distance" | "distance_sigma" | "position"
  | "observers" | "inlier_share" | "time_offset"
> & {cost: number; autopilot?: State["velocity"]; truth?: Pick<State, "velocity" | "distance" | "position">};

interface FlightReport {
  title: string;
  summary: string;
  findings: {verdict: string; subject: string; text: string}[];
  rows: ReportRow[];
  pictures: Picture[];
}

interface ReportLine {
  name: string;
  colour: string;
  /** The value and its sigma. */
  read: (row: ReportRow) => [Figure | undefined, Figure];
}
