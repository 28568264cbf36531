// What bake.ts writes.
export const savedList: string;
export const trustedProxies: string[] | undefined;
