export const isAtLeast = (version, first) => version.localeCompare(first, 'en', { numeric: true }) >= 0;

/** Where agents differ. The contract suite holds the quick agent and the real ones to the same table. */
export function traitsOf(version) {
  return {
    unquotesSearchFormat: isAtLeast(version, '3.109.1'),
    // It came between 3.104.0 and 3.138.0, the two that are tested.
    canSkipCheckout: isAtLeast(version, '3.138.0'),
    trimsArguments: isAtLeast(version, '4'),
    hasHelpUnderEachCommand: isAtLeast(version, '4'),
    refusesSecrets: isAtLeast(version, '4'),
    endsMetaDataWithNewline: isAtLeast(version, '4'),
  };
}
