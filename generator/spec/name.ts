/** Why a cone cannot have this name, if it cannot. */
export function nameProblem(name: string): string | undefined {
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_ .+()-]{0,99}$/u.test(name) || /[. ]$/.test(name)) {
    return `the name ${JSON.stringify(name)} cannot be a module's file name; use letters, digits, \`-\` and \`_\``;
  }
  return /\.(test|d)$/i.test(name)
    ? `the name ${JSON.stringify(name)} would be taken for a test or a declaration file`
    : undefined;
}
