/** The value of each constant that sizes a role family or a loop. */
export type Size = Record<string, number>;

/** Such as `M = 2, N = 3`. */
export function describeSize(size: Size): string {
  return Object.entries(size)
    .map(([name, value]) => `${name} = ${value}`)
    .join(", ");
}
