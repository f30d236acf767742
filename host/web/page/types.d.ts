// What the service sends, and as much of dygraphs as the page uses.

type Figure = number | null;

interface State {
  time: number;
  status: string;
  reason: string;
  withheld: boolean;
  has_autopilot: boolean;
  fusion: string;
  has_frames: boolean;
  has_imu: boolean;
  velocity: Figure[];
  velocity_sigma: Figure[];
  distance: Figure;
  distance_sigma: Figure;
  nearest_range: Figure;
  position: Figure[];
  attitude: Figure[];
  observers: Record<string, {speed: Figure; distance: Figure}>;
  inlier_share: number;
  time_offset: Figure;
  focal_ratio: Figure;
  mount_error: Figure;
  resets: number;
  frame_rate: number;
  imu_rate: number;
  latency: Figure;
  backend: string;
  recording: string;
  counters: Record<string, number>;
}

interface LogEntry {
  id: number;
  time: number;
  warning: boolean;
  text: string;
}

interface Picture {
  time: number;
  image: string;
  tiles: {kind: string; corners: [number, number][]}[];
}

interface Series {
  name: string;
  colour: string;
  /** The value and its sigma. */
  read: (state: State) => [Figure, Figure];
  faint?: boolean;
}

declare class Dygraph {
  constructor(parent: HTMLElement, rows: unknown[], options: object);
  updateOptions(options: object): void;
  resize(): void;
}
