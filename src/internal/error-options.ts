/** The variable under which an app leaves its options for errors, for `adapt` and `flow` to find. */
export const APP_ERROR_OPTIONS = "keelson.errors";
