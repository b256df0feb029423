// What the node sends, as far as the page reads it.

export interface Status {
  tenant?: string | null;
  sandboxes: Sandbox[];
  jobs?: Record<string, number>;
  jobs_problem?: string;
}

export interface Sandbox {
  name: string;
  language?: string;
  problem: string | null;
  capacity: number;
  running: number;
  queued: number;
  warm?: number;
  nodes: Member[];
}

/** One that is no worker has no capacity. */
export interface Member {
  address: string;
  state: string;
  problem?: string | null;
  capacity?: number;
}

export interface Traffic {
  step_seconds: number;
  points: { calls: number; median_ms?: number; p99_ms?: number }[];
  statuses: Record<string, number>;
  recent: FinishedCall[];
}

export interface FinishedCall {
  ended_at: string;
  tenant?: string;
  sandbox: string;
  name: string;
  status: string;
  ms: number;
}

export interface Job {
  id: string;
  tenant?: string;
  method: string;
  status: string;
  attempts: number;
  submitted_at: string;
}

interface Ending {
  status: string;
  message?: string;
  run_ms: number;
}

export type JobLine =
  | { event: "stdout" | "stderr"; data: string }
  | { event: "yield"; values: unknown[] }
  | { event: "started"; attempt: number }
  | { event: "truncated" }
  | ({ event: "attempt_failed" | "result"; value?: unknown } & Ending);

export interface CellResult extends Ending {
  event: "result";
  value?: string;
  error?: { traceback: string };
  files?: Record<string, string>;
  state_lost?: boolean;
}

export type CellLine =
  { event: "stdout" | "stderr"; text: string } | { event: "display"; text: string; png?: string } | CellResult;
