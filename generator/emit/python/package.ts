export const pythonFiles = (_a: unknown, _b: string): never[] => [];
