// The answers of the admin API. internal/admin/openapi.yaml explains each field.

export interface Server {
  version: string;
  public_host: string;
  public_port: number;
  public_scheme: string;
  public_url: string;
  archive: string;
  cache_policy: string;
  upload_limit: number;
  guarded: boolean;
  clustered: boolean;
}

export interface Counts { pending: number; ready: number; failed: number }

export interface Page { titles: Title[]; next: string; counts: Counts }

export interface Title {
  key: string;
  state: "pending" | "indexing" | "ready" | "failed";
  error: string;
  size: number;
  modified: string;
  version: string;
  playlist: string;
  viewers: number;
  cache: Cache;
  duration?: number;
  codecs?: string;
  width?: number;
  height?: number;
  bandwidth?: number;
  warnings?: string[];
  renditions?: string[];
  audio_files?: string[];
  sidecars?: string[];
  audio_tracks?: number;
  container?: "ts" | "cmaf";
  container_reasons?: string[];
  players?: Player[];
  links?: { hls: string; ts?: string; cmaf?: string; dash?: string; chapters?: string };
  jobs?: Job[];
  convertible?: boolean;
  indexing?: { progress: number; seconds_left?: number };
}

export interface Job { task: "compatibility" | "ladder"; state: "queued" | "running" | "done" | "failed" | "full"; progress: number; error?: string }

export interface Player { player: string; name: string; support: "yes" | "some" | "no"; reason?: string }

export interface Cache { cached_bytes: number; pinned: boolean; warm_until?: string; missing_bytes: number; error?: string }

export interface Detail extends Title {
  timelines: Timeline[];
  demand?: Demand;
  verdict?: { code: string; text: string };
}

export interface Demand { viewings: number; earlier: number; recent: number; forecast: number; threshold: number }

export interface Span { from: number; to: number }

export interface Timeline {
  key: string;
  stream: number;
  name: string;
  duration: number;
  bytes: number;
  disk: Span[];
  ram: Span[];
  windows: (Span & { viewers: number })[];
  audience: number;
  viewers: { position: number; sent: number; role: "leader" | "follower" | "alone" }[];
}

export interface Overview {
  time: string;
  titles: Counts;
  viewers: {
    playing: number;
    following: number;
    short: number;
    windows: number;
    admitted: number;
    refused: Record<string, number>;
    missed_deadlines: number;
  };
  watched: { key: string; viewers: number }[];
  bytes: { from_ram: number; from_disk: number; from_archive: number; archive_read: number; saved: number };
  ram: Store;
  disks: Store[];
  devices: Device[];
}

export interface Store { path?: string; used: number; capacity: number }

export interface Device {
  name: string;
  kind: "archive" | "disk" | "derived";
  bandwidth: number;
  learned: boolean;
  seek: number;
  cycle: number;
  period: number;
  booked: number;
  headroom: number;
  waiting: number;
}

export interface Cluster {
  enabled: boolean;
  name?: string;
  routing?: "relay" | "direct";
  etcd_error?: string;
  excluded?: string;
  staggering: boolean;
  slots: number;
  slots_taken: number;
  hot_titles: number;
  nodes: Member[];
}

/** The API's Node, a name that the DOM has taken. */
export interface Member {
  url: string;
  direct_url: string;
  version: string;
  self: boolean;
  state: "up" | "draining" | "down";
  error?: string;
  weight: number;
  share: number;
  fullness: number;
  sending: number;
}
