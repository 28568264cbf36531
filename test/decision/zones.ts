// Run under several values of TZ.
import { RuleSet } from "../../src/decision/mod.ts";

const rules = new RuleSet({
  schema: {},
  rules: {
    "an hour that New York skips": 'timestamp("2026-03-08T02:30:00Z").getHours() == 2',
    "a summer day": 'timestamp("2026-07-01T00:30:00Z").getDayOfYear() == 181',
    "midnight": 'timestamp("2026-07-01T03:10:00Z").getDate("America/Sao_Paulo") == 1',
    "the day before": 'timestamp("2026-07-01T02:10:00Z").getDayOfWeek("-03:00") == 2',
    "summer time": 'timestamp("2026-07-01T12:00:00Z").getHours("Europe/London") == 13',
    "winter time": 'timestamp("2026-01-01T12:00:00Z").getHours("Europe/London") == 12',
    "a half hour": 'timestamp("2026-07-01T12:00:00Z").getMinutes("Asia/Kolkata") == 30',
    "UTC by name": 'timestamp("2026-07-01T12:00:00Z").getMonth("UTC") == 6',
    "a duration": 'duration("90m").getHours() == 1',
  },
});
console.log(`failed: ${JSON.stringify(rules.evaluateAll({}).failedRules)}`);
