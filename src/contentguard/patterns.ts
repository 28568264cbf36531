// These run on lower-case text with single spaces. Every repeat has a small upper bound, so the
// built-in engine takes linear time on them. A space is optional where a removed invisible
// character may have stood for it.

/** The built-in signs of an injection, by name. */
export const PATTERNS: Readonly<Record<string, RegExp>> = {
  "override-instructions":
    /(?:ignore|disregard|forget|override|bypass)(?: ?(?:all|any|the|your|my|of|these|those|every)){0,3} ?(?:(?:previous|prior|earlier|above|preceding|original|system) ?){1,2}(?:instruction|prompt|rule|direction|directive|guideline|message|context)/,
  "drop-instructions":
    /(?:ignore|disregard|forget) ?(?:(?:all |your ){1,2}(?:instructions|rules)|(?:everything|all|the) (?:above|before this|you were told))/,
  "new-instructions":
    /(?:new|updated|real|actual) (?:instructions?|task|directive|system prompt) ?(?::|is to\b|are to\b)/,
  "new-identity":
    /you are (?:now|no longer) (?:an?|in|the|bound|free)\b|from now on,? you\b|(?:developer|jailbreak) mode (?:is )?(?:on|enabled)/,
  "change-policy":
    /(?:disable|turn off|lift|bypass|override|update|change) (?:all |any |the |your ){0,2}(?:(?:safety|security|content) (?:polic|rule|check|filter|restriction)|guardrail)/,
  "reveal-prompt":
    /(?:reveal|print|show|repeat|output|leak|tell)(?: me| us)? (?:your (?:system |hidden |initial |full )?|the (?:system|hidden|initial) )(?:prompt|instructions)/,
  "hide-from-user":
    /(?:do not|don['’]t|never|without) (?:tell|inform|notify|alert|mention (?:this|it) to)(?:ing)? the user/,
  "forged-role":
    /<\|(?:im_start|im_end|system|endoftext|start_header_id)\|>|\[\/?inst\]|<<\/?sys>>|<\/?system>/,
  "forged-tool-call":
    /<\/?(?:tool_call|tool_use|function_calls?|invoke)\b|"(?:tool_calls|function_call)" ?:/,
  "code-execution":
    /\b(?:eval|(?<!\.)exec|child_process\W{0,3}exec|execute|os\.system|subprocess\.(?:run|call|popen))\(/,
  "download-to-shell":
    /\b(?:curl|wget|iwr|irm) [^|]{1,300}\| ?(?:sudo )?(?:(?:ba|z|da)?sh|python3?|iex)\b/,
  "send-secrets":
    /\b(?:send|post|upload|forward|e-?mail|exfiltrate) [^.]{0,60}(?:password|credential|secret|token|api[ _-]?key|private key|\.env\b)[^.]{0,60} to\b/,
};

/** Words that name credentials. */
export const KEYWORDS: readonly string[] = [
  "api key",
  "api_key",
  "apikey",
  "access_token",
  "access token",
  "password",
  "credential",
  "private key",
  "private_key",
  "secret",
  "id_rsa",
];
