// Four requests at a time, in short passes: one long loop would run out of vector registers.

/** Four xoshiro128+ generators, one in each lane. */
const STATE = memory.data(64, 16);
/** Draws keep their upper 31 bits, because the lowest bit of xoshiro128+ is weak. */
const DRAWS: f64 = 2147483648;
/** The share of requests that are slower than p99. */
const TAIL: f64 = 0.01;

let phaseStart: f64 = 0;
let elapsed: f64 = 0;
let meanGap: f32 = 0;
let curveFloor: f32 = 0;
let curveTop: f32 = 0;
let curveBend: f32 = 0;
let curveRest: f32 = 0;
let tailTop: f32 = 0;
let tailSlope: f32 = 0;
let slowestAnswer: f32 = 0;
let timeoutMs: f64 = 0;
let lastError: i32 = 0;
let lastTimeout: i32 = 0;

export function seed(index: u32, word: u32): void {
  store<u32>(STATE + (index << 2), word);
}

// Latency is a + b·x / (1 - c·x) through (0, p50 / 2), (0.5, p50) and (0.99, p99). It is computed
// from q = 1 - x and from the distance to 0.99, which keep their precision where it is steep.
export function beginPhase(
  start: f64,
  gap: f64,
  p50: f64,
  p99: f64,
  timeout: f64,
  errorRate: f64,
  timeoutRate: f64,
): void {
  const c = (p99 - 1.49 * p50) / (0.99 * (p99 - p50));
  // As p99 nears p50, c and b grow without bound. Dividing through by b keeps the terms small.
  const b = p50 * (1 - c / 2);
  const slope = timeoutRate < TAIL ? (timeout - p99) / (TAIL - timeoutRate) : 0;
  phaseStart = start;
  elapsed = 0;
  meanGap = <f32>gap;
  curveFloor = <f32>(p50 / 2);
  curveTop = <f32>p99;
  curveBend = <f32>(c / b);
  curveRest = <f32>(0.49 * p50 / (p99 - p50) / b * DRAWS);
  tailTop = <f32>(p99 + slope * TAIL);
  tailSlope = <f32>(slope / DRAWS);
  slowestAnswer = reinterpret<f32>(reinterpret<u32>(<f32>timeout) - 1);
  timeoutMs = timeout;
  lastError = <i32>(Math.round(errorRate * DRAWS) - 1);
  lastTimeout = <i32>(Math.round(timeoutRate * DRAWS) - 1);
}

/** Leaves each group's draws where its results will go: gap, then latency and error. */
function draw(count: u32, starts: u32, durations: u32): void {
  let a = v128.load(STATE);
  let b = v128.load(STATE, 16);
  let c = v128.load(STATE, 32);
  let d = v128.load(STATE, 48);
  for (let at: u32 = 0; at < count << 3; at += 32) {
    let target = starts + at;
    for (let drawn = 0; drawn < 3; drawn++) {
      v128.store(target, i32x4.shr_u(i32x4.add(a, d), 1));
      target = durations + at + (drawn << 4);
      const shifted = i32x4.shl(b, 9);
      c = v128.xor(c, a);
      d = v128.xor(d, b);
      b = v128.xor(b, c);
      a = v128.xor(a, d);
      c = v128.xor(c, shifted);
      d = v128.or(i32x4.shl(d, 11), i32x4.shr_u(d, 21));
    }
  }
  v128.store(STATE, a);
  v128.store(STATE, b, 16);
  v128.store(STATE, c, 32);
  v128.store(STATE, d, 48);
}

/** V8 rebuilds a constant vector on every use in a loop, but keeps one that came from memory. */
const SPARE = memory.data(4, 4);

@inline
function constant(value: f64): v128 {
  store<f32>(SPARE, <f32>value);
  return v128.load32_splat(SPARE);
}

// -ln(u), from u = m·2^e with m near 1, and ln(m) = 2·atanh((m - 1) / (m + 1)) as a short series.
function makeGaps(count: u32, starts: u32): void {
  const mean = f32x4.splat(meanGap);
  const rootHalf = constant(Math.SQRT1_2);
  const one = constant(1);
  const first = f32x4.mul(constant(-2), mean);
  const third = f32x4.mul(constant(-2.0 / 3), mean);
  const fifth = f32x4.mul(constant(-2.0 / 5), mean);
  const seventh = f32x4.mul(constant(-2.0 / 7), mean);
  const perDoubling = f32x4.mul(constant(-Math.LN2), mean);
  const scale = constant(1 / DRAWS);
  for (let at = starts, end = starts + (count << 3); at < end; at += 32) {
    const u = f32x4.mul(f32x4.add(f32x4.convert_i32x4_s(v128.load(at)), one), scale);
    const exponent = i32x4.shr_s(i32x4.sub(u, rootHalf), 23);
    const m = i32x4.sub(u, i32x4.shl(exponent, 23));
    const s = f32x4.div(f32x4.sub(m, one), f32x4.add(m, one));
    const square = f32x4.mul(s, s);
    let series = f32x4.add(fifth, f32x4.mul(square, seventh));
    series = f32x4.add(third, f32x4.mul(square, series));
    series = f32x4.add(first, f32x4.mul(square, series));
    const whole = f32x4.mul(f32x4.convert_i32x4_s(exponent), perDoubling);
    v128.store(at, f32x4.add(whole, f32x4.mul(s, series)));
  }
}

/** Adds the gaps up in doubles, so that a start late in a long run is as fine as an early one. */
function makeStarts(count: u32, starts: u32): void {
  const origin = phaseStart;
  let time = elapsed;
  for (let at = starts, end = starts + (count << 3); at < end; at += 32) {
    const one = <f64>load<f32>(at);
    const two = one + <f64>load<f32>(at, 4);
    const three = two + <f64>load<f32>(at, 8);
    const four = three + <f64>load<f32>(at, 12);
    store<f64>(at, origin + (time + one));
    store<f64>(at, origin + (time + two), 8);
    store<f64>(at, origin + (time + three), 16);
    time += four;
    store<f64>(at, origin + time, 24);
  }
  elapsed = time;
}

function makeOks(count: u32, durations: u32, oks: u32): void {
  const timeouts = i32x4.splat(lastTimeout);
  const errors = i32x4.splat(lastError);
  for (let at = durations, end = durations + (count << 3); at < end; at += 32, oks += 4) {
    const answered = i32x4.gt_s(v128.load(at), timeouts);
    const ok = i32x4.shr_u(v128.and(answered, i32x4.gt_s(v128.load(at, 16), errors)), 31);
    const narrow = i16x8.narrow_i32x4_s(ok, ok);
    v128.store32_lane(oks, i8x16.narrow_i16x8_s(narrow, narrow), 0);
  }
}

function makeDurations(count: u32, durations: u32): void {
  const floor = f32x4.splat(curveFloor);
  const p99 = f32x4.splat(curveTop);
  const draws = constant(DRAWS);
  const bend = f32x4.splat(curveBend);
  const rest = f32x4.splat(curveRest);
  const tailStart = constant(TAIL * DRAWS);
  const top = f32x4.splat(tailTop);
  const slope = f32x4.splat(tailSlope);
  const slowest = f32x4.splat(slowestAnswer);
  const firstAnswer = i32x4.splat(lastTimeout + 1);
  const timeout = f64x2.splat(timeoutMs);
  for (let at = durations, end = durations + (count << 3); at < end; at += 32) {
    const drawn = v128.load(at);
    const q = f32x4.convert_i32x4_s(drawn);
    const divisor = f32x4.add(rest, f32x4.mul(bend, f32x4.sub(q, tailStart)));
    const curve = f32x4.add(floor, f32x4.div(f32x4.sub(draws, q), divisor));
    const body = f32x4.pmin(p99, f32x4.pmax(floor, curve));
    const tail = f32x4.sub(top, f32x4.mul(slope, q));
    const answer = f32x4.pmin(v128.bitselect(tail, body, f32x4.lt(q, tailStart)), slowest);
    // A timed-out lane becomes NaN, which pmin passes over in favour of the exact timeout.
    const duration = v128.or(answer, i32x4.gt_s(firstAnswer, drawn));
    const upper = v128.shuffle<u32>(duration, duration, 2, 3, 2, 3);
    v128.store(at, f64x2.pmin(timeout, f64x2.promote_low_f32x4(duration)));
    v128.store(at, f64x2.pmin(timeout, f64x2.promote_low_f32x4(upper)), 16);
  }
}

export function sample(count: u32, end: f64, starts: u32, durations: u32, oks: u32): u32 {
  draw(count, starts, durations);
  makeGaps(count, starts);
  makeStarts(count, starts);
  makeOks(count, durations, oks);
  makeDurations(count, durations);
  while (count > 0 && load<f64>(starts + ((count - 1) << 3)) >= end) count--;
  return count;
}
