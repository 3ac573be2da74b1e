/** The functions that every kind of number has. */
export const PRIMITIVES = [
  ...(['exp', 'expm1', 'log', 'log1p', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan'] as const),
  ...(['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
];
export type Primitive = (typeof PRIMITIVES)[number];
