/** A logger that keeps `{ level, message, fields }` in `lines`. */
export function recordingLogger() {
  const lines = [];
  const method = (level) => (message, fields) => void lines.push({ level, message, fields });
  return {
    lines,
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
  };
}
