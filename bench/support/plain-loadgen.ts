// What a careful author would write in plain JavaScript: the same generator and distributions,
// typed arrays that are reused, and a binary heap of requests in flight.

export interface PlainPhase {
  rpm: number;
  duration: number;
  errorRate: number;
  p50: number;
  p99: number;
  timeout: number;
}

const BLOCK = 1024;
const TIMEOUT_RATE = 0.001;

export function* plainRequests(phase: PlainPhase, seed: number) {
  const { rpm, duration, errorRate, p50, p99, timeout } = phase;
  const state = Int32Array.of(seed, 0x9e3779b9, 0x85ebca6b, 0xc2b2ae35);
  function uniform(): number {
    const result = (state[0] + state[3]) >>> 1;
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = (state[3] << 11) | (state[3] >>> 21);
    return result / 2147483648;
  }

  const gap = 60_000 / rpm;
  const c = (p99 - 1.49 * p50) / (0.99 * (p99 - p50));
  const b = p50 * (1 - c / 2);
  const slope = (timeout - p99) / (0.01 - TIMEOUT_RATE);
  const startMs = new Float64Array(BLOCK);
  const durationMs = new Float64Array(BLOCK);
  const ok = new Uint8Array(BLOCK);
  function fill(time: number): number {
    for (let at = 0; at < BLOCK; at++) {
      time -= gap * Math.log(1 - uniform());
      if (time >= duration) return at;
      const x = uniform();
      const latency = x <= 0.99 ? p50 / 2 + b * x / (1 - c * x) : p99 + slope * (x - 0.99);
      startMs[at] = time;
      durationMs[at] = Math.min(latency, timeout);
      ok[at] = uniform() >= errorRate && latency < timeout ? 1 : 0;
    }
    return BLOCK;
  }

  for (let length = BLOCK; length === BLOCK;) {
    length = fill(startMs[BLOCK - 1]);
    yield { length, startMs, durationMs, ok };
  }
}

/** Has room for 4,096 requests in flight, which the benchmark stays far under. */
export function* plainEvents(phase: PlainPhase, seed: number) {
  const ends = new Float64Array(4 * BLOCK);
  const tags = new Int32Array(4 * BLOCK);
  const atMs = new Float64Array(8 * BLOCK);
  const id = new Float64Array(8 * BLOCK);
  const status = new Uint8Array(8 * BLOCK);
  let size = 0;
  let length = 0;
  let nextId = 1;

  function emit(time: number, tag: number): void {
    atMs[length] = time;
    id[length] = tag >> 2;
    status[length++] = tag & 3;
  }

  function push(end: number, tag: number): void {
    let at = size++;
    for (
      let parent = (at - 1) >> 1;
      at > 0 && ends[parent] > end;
      parent = (at - 1) >> 1
    ) {
      ends[at] = ends[parent];
      tags[at] = tags[parent];
      at = parent;
    }
    ends[at] = end;
    tags[at] = tag;
  }

  function pop(): void {
    emit(ends[0], tags[0]);
    const end = ends[--size];
    let at = 0;
    for (let child = 1; child < size; at = child, child = 2 * child + 1) {
      if (child + 1 < size && ends[child + 1] < ends[child]) child++;
      if (ends[child] >= end) break;
      ends[at] = ends[child];
      tags[at] = tags[child];
    }
    ends[at] = end;
    tags[at] = tags[size];
  }

  function merge(
    count: number,
    startMs: Float64Array,
    durationMs: Float64Array,
    ok: Uint8Array,
  ): void {
    for (let at = 0; at < count; at++, nextId++) {
      while (size > 0 && ends[0] <= startMs[at]) pop();
      emit(startMs[at], nextId << 2);
      push(startMs[at] + durationMs[at], (nextId << 2) | (2 - ok[at]));
    }
  }

  for (const batch of plainRequests(phase, seed)) {
    merge(batch.length, batch.startMs, batch.durationMs, batch.ok);
    yield { length, id, atMs, status };
    length = 0;
  }
  while (size > 0) pop();
  yield { length, id, atMs, status };
}
