// The API's rows, as far as the console reads them. Times are RFC 3339.

/** @typedef {{id: string, email: string | null, full_name: string | null, role: string}} Profile */

/**
 * @typedef {object} Genie
 * @property {string} id
 * @property {string} name
 * @property {string} url_name
 * @property {string | null} url
 * @property {boolean} is_public
 * @property {number} pending_requests
 */

/**
 * @typedef {object} Grant
 * @property {number} id
 * @property {string} label
 * @property {number} max_uses 0 is unlimited.
 * @property {number} use_count
 * @property {string | null} expires_at
 * @property {string | null} last_used_at
 * @property {string} created_at
 * @property {string} [url] Absent once it has expired.
 * @property {string} [email] Only on a personal grant.
 */

/**
 * @typedef {object} AccessRequest
 * @property {string} id
 * @property {string} email
 * @property {string} [message]
 * @property {"approved" | "denied" | null} solution
 * @property {string} requested_at
 * @property {string | null} resolved_at
 */

/**
 * @typedef {object} Delivery
 * @property {number} id
 * @property {"mail" | "webhook"} channel
 * @property {string} kind
 * @property {string} recipient
 * @property {"pending" | "delivered" | "failed"} state
 * @property {number} attempts
 * @property {string | null} last_error
 * @property {string} created_at
 */

/** @typedef {{user_id: string, profile: Profile, expires_at: string | null, created_at: string}} AgentUser */
/** @typedef {{id: number, user_id: string | null, created_at: string}} Admission */
/** @typedef {{type: string, actor_id: string | null, created_at: string, data: {before: any, after: any}}} GenieEvent */
/** @typedef {{id: string, url: string, types: string[] | null, disabled: boolean}} Webhook */
/** @typedef {{id: string, name: string | null, scope: string, prefix: string, created_at: string}} Key */

export {};
