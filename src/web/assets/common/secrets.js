// This module extracts a secret, such as a share link's token or a sign-in code, from a URL, even
// if mail software has re-encoded the URL, wrapped it across lines or appended punctuation.

/**
 * @param {string} name The name of the URL parameter, such as `token`.
 * @param {string} text A URL, or its fragment or query string.
 * @returns {string | undefined} The 64 characters of the token or code that the parameter starts
 *   with, or else its whole value.
 */
export function secretIn(name, text) {
  const decoded = text.replace(/%(?:25)*([0-7][0-9a-f])/gi, (_, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  // Mail software wraps long links, and quoted-printable encoding writes `=` as `=3D` and ends a
  // wrapped line with `=`. The next lines undo both changes.
  const value = decoded.match(new RegExp(`(?:^|[#?&;])${name}=(.+)`, "s"))?.[1];
  const joined = value?.replace(/=?[\s\u00ad\u200b]+|%C2%AD|%E2%80%8B/gi, "");
  const generated = joined?.match(/^(?:3D)?([0-9a-fA-F]{64})/)?.[1].toLowerCase();
  // An imported token may be Base64. Its case matters, and it must end after 64 characters, so that
  // a longer secret, such as a session's, isn't cut short.
  const imported = joined?.match(/^(?:3D)?([\w+/-]{64})(?![\w+-])/)?.[1];
  return generated ?? imported ?? joined?.split("&")[0];
}
