/** Set well above real use, so that a build either ends or is refused within seconds. */
export const LIMITS = {
  /** Characters in a spec. */
  size: 100_000,
  /** Numbers, names and operators in one expression. */
  tokens: 5000,
  /** Brackets, conditionals and powers inside one another. */
  nesting: 128,
  /** Smooth pieces of f. */
  pieces: 256,
  parameters: 8,
  /** The largest decimal exponent of a literal. */
  exponent: 300,
} as const;
