export interface Example {
  name: string;
  summary: string;
  text: string;
}

// The build fills this in.
declare const EXAMPLES: [Example, ...Example[]];

/** The first is the one that a newcomer sees. */
export const examples = (): typeof EXAMPLES => EXAMPLES;
