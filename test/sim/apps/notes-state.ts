// Apart from the app, to show that each run gets this file anew too.
export const notes = new Map();
